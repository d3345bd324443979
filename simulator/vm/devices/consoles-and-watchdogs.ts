/** Devices with collections of their own. Their commands write straight to the stored devices, also while the VM runs. */
import type { GraphicsConsole, GraphicsType, Watchdog } from "../../../model";
import {
  badRequest,
  conflict,
  created,
  done,
  incomplete,
  list,
  ok,
  ZERO_ID,
  type Request,
  type Router,
} from "../../core";
import type { Settings } from "../../inventory/vms/records";
import { addressed } from "../../inventory/vms/requests";

export interface DeviceOwner {
  /** Such as `vms/:vm`. */
  path: string;
  find(request: Request): { settings: Settings; nextRun?: Settings };
  /** How a device points back. */
  reference(request: Request): Pick<Watchdog, "vm" | "template" | "instance_type">;
}

/** A configuration for the next run gets none of these changes, and so undoes them. */
function store(request: Request, owner: DeviceOwner, changes: Partial<Settings>): void {
  const machine = owner.find(request);
  machine.settings = { ...machine.settings, ...changes };
}

export function consoleRoutes(router: Router, owner: DeviceOwner): void {
  const path = `${owner.path}/graphicsconsoles`;
  const render = (request: Request, protocol: GraphicsType): GraphicsConsole => ({
    id: Buffer.from(protocol).toString("hex"),
    protocol,
    ...owner.reference(request),
  });
  // A configuration for the next run is what is listed.
  const all = (request: Request): GraphicsConsole[] => {
    const { settings, nextRun = settings } = owner.find(request);
    return nextRun.graphics.map((protocol) => render(request, protocol));
  };
  router.get(path, (request) => list("GraphicsConsole", all(request)));
  router.get(`${path}/:console`, (request) => ok("GraphicsConsole", addressed(request, "console", all(request))));
  router.post(path, (request) => {
    const { protocol } = request.body("GraphicsConsole");
    const { graphics, videoType } = owner.find(request).settings;
    if (!protocol) throw incomplete("GraphicsConsole", "protocol", "add");
    if (graphics.includes(protocol)) {
      throw badRequest(
        "Cannot add Graphics Device. One VM can not contain more than one device with the same graphics type.",
      );
    }
    store(request, owner, {
      graphics: [...graphics, protocol],
      videoType: protocol === "spice" ? "qxl" : (videoType ?? "vga"),
    });
    return created("GraphicsConsole", render(request, protocol));
  });
  router.delete(`${path}/:console`, (request) => {
    const { protocol } = addressed(request, "console", all(request));
    const graphics = owner.find(request).settings.graphics.filter((other) => other !== protocol);
    store(request, owner, graphics.length > 0 ? { graphics } : { graphics, videoType: undefined });
    return done();
  });
}

export function watchdogRoutes(router: Router, owner: DeviceOwner): void {
  const path = `${owner.path}/watchdogs`;
  const all = (request: Request): Watchdog[] => {
    const { watchdog } = owner.find(request).settings;
    return watchdog ? [{ id: ZERO_ID, ...watchdog, ...owner.reference(request) }] : [];
  };
  const one = (request: Request): Watchdog => addressed(request, "watchdog", all(request));
  const save = (request: Request, old: Watchdog): Watchdog => {
    const { model = old.model, action = old.action } = request.body("Watchdog");
    if (!model || !action) throw incomplete("Watchdog", action ? "model" : "action", "add");
    if (model !== "i6300esb") {
      throw badRequest("Cannot ${action} ${type}. Selected watchdog model is not supported by the operating system.");
    }
    store(request, owner, { watchdog: { model, action } });
    return all(request)[0] ?? {};
  };
  router.get(path, (request) => list("Watchdog", all(request)));
  router.get(`${path}/:watchdog`, (request) => ok("Watchdog", one(request)));
  router.post(path, (request) => {
    if (all(request).length > 0) throw conflict("Watchdog already exists");
    return created("Watchdog", save(request, {}));
  });
  router.put(`${path}/:watchdog`, (request) => ok("Watchdog", save(request, one(request))));
  router.delete(`${path}/:watchdog`, (request) => {
    one(request);
    store(request, owner, { watchdog: undefined });
    return done();
  });
}
