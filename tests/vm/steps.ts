/** What the cases of `Vm` share: each runs on a stopped VM, and on a running one that may reboot. */
import { valueAt } from "../../provider/lifecycle/values/paths";
import type { Json } from "../support/driver";
import type { Xml } from "../support/simulator";
import { stoppedVm, VmSite } from "../support/vm-site";
import { lifecycleCase, type Seen, type Step, type Subject } from "../lifecycle/table";

export const siteOf = ({ simulator }: Pick<Subject, "simulator">) => new VmSite(simulator);

export async function act(subject: Subject, action: string) {
  await siteOf(subject).run("post", `${subject.path}/${action}`);
}

/** For what the engine refuses, loses or hides while the VM runs. */
export function whileStopped(tamper: string | ((subject: Subject) => Promise<unknown>)) {
  return async (subject: Subject) => {
    subject.simulator.settle();
    const ran = (await subject.rest.get(subject.path)).status === "up";
    if (ran) await act(subject, "stop");
    await (typeof tamper === "string" ? subject.rest.put(subject.path, tamper) : tamper(subject));
    subject.simulator.settle();
    if (ran) await act(subject, "start");
  };
}

/** Texts at dotted paths of whatever `read` gives. */
export function shows(read: (subject: Subject) => Promise<Xml>, expected: Record<string, string | undefined>): Seen {
  return async (subject) => {
    const body = await read(subject);
    const found = Object.keys(expected).map((path) => [path, valueAt(body, path.split(".")) || undefined]);
    expect(Object.fromEntries(found)).toEqual(expected);
  };
}

export async function removeVm(subject: Subject) {
  await act(subject, "stop");
  if ((await subject.rest.get(subject.path)).delete_protected === "true")
    await subject.rest.put(subject.path, "<vm><delete_protected>false</delete_protected></vm>");
  await subject.rest.delete(subject.path);
}

export interface VmCase<Given> {
  title: string;
  since?: string;
  waitsForStorage?: boolean;
  given?(site: VmSite): Promise<Given>;
  inputs?(given: Given): Json;
  steps(given: Given): Step[];
}

export function stoppedAndRunning<Given extends Record<string, string>>(vm: VmCase<Given>) {
  return [{ state: "stopped" }, { state: "running", rebootPolicy: "reboot" }].map((power) =>
    lifecycleCase<Given>({
      resource: "Vm",
      title: `${vm.title}, ${power.state}`,
      isTwin: power.state === "stopped",
      waitsForStorage: vm.waitsForStorage && power.state === "running",
      since: vm.since,
      given: vm.given && ((site) => vm.given!(siteOf(site))),
      inputs: (given) => ({ name: "web", ...stoppedVm, ...power, ...vm.inputs?.(given) }),
      steps: vm.steps,
      remove: removeVm,
    }),
  );
}
