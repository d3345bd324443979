import type { InstanceType } from "../../model";
import { INSTANCE_TYPES } from "../built-in/generated/objects";
import {
  conflict,
  created,
  done,
  incomplete,
  invalidAttribute,
  list,
  newId,
  ok,
  search,
  type Engine,
  type Part,
  type Request,
  type Router,
} from "../core";
import { newestLevel } from "../inventory/infrastructure/levels";
import { NAME_CHARACTERS } from "../inventory/vms/guards";
import type { InstanceTypeRecord, Settings } from "../inventory/vms/records";
import { instanceTypes, vms } from "../inventory/vms/tables";
import { consoleRoutes, watchdogRoutes, type DeviceOwner } from "../vm/devices/consoles-and-watchdogs";
import { renderDevices, renderHardware } from "../vm/render-settings";
import { applySettings, BLANK_SETTINGS, normalised } from "../vm/settings";
import { validateMemory } from "../vm/validation";
import { assertTemplateTexts } from "./template/add";

const FINISH_CREATION = { name: "finishInstanceType", seconds: 3 };
const UPDATE_VMS = { name: "updateInstanceType", seconds: 4 };

function blank(): Settings {
  return { ...BLANK_SETTINGS, description: "", memoryMb: 0, guaranteedMb: 0, maxMemoryMb: 0, soundcard: false };
}

function install(engine: Engine): void {
  for (const type of INSTANCE_TYPES) {
    const creationTime = type.creation_time ?? engine.clock.now();
    // These were installed with a pair of console and card that no request can set.
    const settings = { ...applySettings(blank(), type), graphics: type.display?.type ? [type.display.type] : [] };
    instanceTypes(engine).put({ id: type.id, creationTime, settings, nics: [] });
  }
}

function view(request: Request, { id, creationTime, settings }: InstanceTypeRecord): InstanceType {
  return {
    id,
    ...renderHardware(settings),
    ...(request.allContent && renderDevices(settings)),
    creation_time: creationTime,
  };
}

function validate(engine: Engine, verb: string, id: string, settings: Settings): void {
  const { name } = settings;
  if (name === "" || !NAME_CHARACTERS.test(name)) {
    const allowed = "Only lower-case and upper-case letters, numbers, '_', '-', '.' allowed.";
    throw invalidAttribute(`Can not ${verb} Template. The given name contains special characters. ${allowed}`, "name");
  }
  assertTemplateTexts(`${verb} Template`, settings);
  if (instanceTypes(engine).find((other) => other.settings.name === name && other.id !== id)) {
    throw conflict(
      `Cannot ${verb} Template. The Template name is already in use, please choose a unique name and try again.`,
    );
  }
  // A type may guarantee more memory than it has.
  validateMemory(`${verb} Template`, { ...settings, guaranteedMb: 0 }, newestLevel(engine).minor);
}

/** The lock of a new type keeps off only its removal. */
function creationOf(id: string): string {
  return `creation of ${id}`;
}

function addressed(request: Request): InstanceTypeRecord {
  return instanceTypes(request.engine).require(request.param("type"));
}

function routes(router: Router): void {
  const owner: DeviceOwner = {
    path: "instancetypes/:type",
    find: addressed,
    reference: (request) => ({ instance_type: { id: request.param("type") } }),
  };
  consoleRoutes(router, owner);
  watchdogRoutes(router, owner);

  router.get("instancetypes", (request) => {
    const found = search(request, instanceTypes(request.engine).all(), {
      name: ({ settings }) => settings.name,
      description: ({ settings }) => settings.description,
    });
    return list(
      "InstanceType",
      found.map((type) => view(request, type)),
    );
  });
  router.get("instancetypes/:type", (request) => ok("InstanceType", view(request, addressed(request))));

  router.post("instancetypes", (request) => {
    const { engine } = request;
    const body = request.body("InstanceType");
    if (body.name === undefined) throw incomplete("InstanceType", "name", "add");
    const type = { id: newId(), creationTime: engine.clock.now(), settings: applySettings(blank(), body), nics: [] };
    if (body.memory_policy?.max === undefined)
      type.settings = { ...type.settings, maxMemoryMb: type.settings.memoryMb * 4 };
    const job = request.job(`Creation of Template ${body.name}`);
    validate(engine, "add", type.id, type.settings);
    job.hold();
    const release = engine.locks.hold(creationOf(type.id), "Template ${TemplateName} is being created.");
    engine.clock.after(FINISH_CREATION, () => {
      release();
      job.finish();
    });
    return created("InstanceType", view(request, instanceTypes(engine).put(type)));
  });

  router.put("instancetypes/:type", (request) => {
    const { engine } = request;
    const type = addressed(request);
    const settings = applySettings(type.settings, request.body("InstanceType"));
    engine.locks.assertFree("edit Template", type.id);
    validate(engine, "edit", type.id, settings);
    type.settings = settings;
    const users = vms(engine).filter((vm) => vm.settings.instanceTypeId === type.id);
    for (const vm of users) {
      if (vm.run) vm.nextRun = normalised(vm.nextRun ?? vm.settings, settings);
      else vm.settings = normalised(vm.settings, settings);
    }
    if (users.length > 0) engine.clock.after(UPDATE_VMS, engine.locks.hold(type.id));
    return ok("InstanceType", view(request, type));
  });

  router.delete("instancetypes/:type", (request) => {
    const { engine } = request;
    const { id, settings } = addressed(request);
    request.job(`Removing Template ${settings.name} from the system`);
    engine.locks.assertFree("remove Template", id, creationOf(id));
    instanceTypes(engine).delete(id);
    return done();
  });
}

export const part: Part = { routes, install };
