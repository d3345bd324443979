/** What a data center asks of its domains. An earlier step of the same run may meet most of it, so those only warn. */
import type { StorageDomain } from "../../../../model";
import { inputName, kinds, orNone, PropertyError, type PlanStep } from "../../../lifecycle";
import { domainsIn } from "./membership";
import type { DomainValues } from "./properties";

type Step = PlanStep<StorageDomain, DomainValues>;

async function planOnlyOne(step: Step): Promise<void> {
  const { known, current, changes, warn } = step;
  const type = current?.entity.type ?? known.type;
  if ((type !== "iso" && type !== "export") || !changes.has("dataCenter", "sharedWith")) return;
  for (const id of [known.dataCenter, ...(known.sharedWith ?? [])].flatMap((it) => it || [])) {
    const rival = (await orNone(domainsIn(step, id))).find((it) => it.type === type && it.id !== current?.id);
    if (!rival) continue;
    warn(
      `${inputName(id === known.dataCenter ? "dataCenter" : "sharedWith")}: A data center has at most one ${type} ` +
        `domain, and this one has ${rival.name}. The engine refuses a second while that is attached.`,
    );
  }
}

async function planLocal({ known, current, declares, directory, warn }: Step): Promise<void> {
  if (current || !declares("local") || !known.dataCenter) return;
  const { name, local } = (await directory.known(kinds.dataCenter, known.dataCenter)) ?? {};
  if (local === false)
    warn(`local: The engine takes a local domain only in a local data center, which ${name} is not.`);
}

export async function planPlace(step: Step): Promise<void> {
  const { known, current, changes, preview, declares, isUnknown } = step;
  if (preview) await Promise.all([planOnlyOne(step), planLocal(step)]);
  const input = ["name", "iscsi.luns", "fibreChannel.luns"].find((it) => changes.has(it) && !isUnknown(it));
  const joins = changes.has("dataCenter") && declares("dataCenter");
  if (!current || !input || isUnknown("state") || joins) return;
  const verb = input === "name" ? "renames" : "extends";
  const { status } = current.actual;
  if (status === "unattached" || (status === "maintenance" && known.state !== "active"))
    throw new PropertyError(input, `The engine ${verb} only an active domain, and this one's status is ${status}.`);
}
