/**
 * Tells from the order of Pulumi's calls that it is about to replace a resource, which it never says. It works on one
 * resource at a time, and deletes nothing before these calls have returned:
 *
 * - By the provider's Diff, or by `replaceOnChanges`: Check, Diff, and Check again without the old inputs.
 * - By `--replace`, a taint, `replaceWith` or `replacementTrigger`: a Check without the old inputs, and no Diff.
 * - Then, only if the old object goes first: a Diff of each dependent, unchecked and with its references unknown.
 */
import { frontEnd } from "../front-end";
import { isWithin, parsePath } from "../lifecycle/values/paths";
import { marksOf } from "../lifecycle/values/stored";
import type { Values } from "../lifecycle/values/values";
import { callOf, storedIn, type ResourceCall } from "./calls";
import { runningCli } from "./running-cli";
import type { Session } from "./session";
import { decodeJson, type Decoded } from "./wire";
import * as operations from "../lifecycle/operations";

interface Planned {
  call: ResourceCall;
  request: operations.ReplaceRequest;
}

/** Pulumi would delete it all the same, and then make it from inputs that name what has just gone. */
function leftOut(urn: string): Error {
  return new Error(
    `The replacement would delete ${urn}, which this run leaves out and so cannot make again. ` +
      "Include it in the run by its own name.",
  );
}

export class Replacements {
  private readonly diffed = new Map<string, Omit<operations.ReplaceRequest, "inputs">>();
  private readonly planned = new Map<string, Planned>();

  constructor(private readonly session: Session) {}

  afterDiff(urn: string, stored: operations.Stored, { changes, isDue, deletesFirst }: operations.Difference): void {
    if (changes.has() || isDue) this.diffed.set(urn, { stored, deletesFirst });
  }

  /** For a Check without old inputs, which is all that a new resource gets too. */
  async afterFreshCheck(urn: string, news: Decoded, inputs: Values): Promise<void> {
    const { session } = this;
    if (!session.configuration.connection) return;
    session.state?.learn(urn);
    const diffed = this.diffed.get(urn);
    this.diffed.delete(urn);
    const sealed = diffed ? undefined : await session.state?.current(urn);
    const entry = (sealed && (await session.state?.inClear(sealed))) ?? sealed;
    const call = callOf(urn, 0, news, decodeJson(entry?.inputs));
    const stored = diffed?.stored ?? (entry && storedIn(entry));
    if (!stored || (!diffed && session.run.custody.isReplaced({ resource: call.resource.name, id: stored.id }))) return;
    session.manages(urn, stored.id);
    // Pulumi deletes first by itself where its naming pattern gives the same name again.
    const repeatsName = marksOf(inputs).autoNamed === true && inputs.name === stored.inputs.name;
    await this.plan({ call, request: { stored, inputs, deletesFirst: diffed?.deletesFirst || repeatsName } });
  }

  async afterDependentDiff(
    call: ResourceCall,
    { stored, inputs }: Pick<operations.ReplaceRequest, "stored" | "inputs">,
    { changes, isReplaced }: operations.Difference,
  ): Promise<void> {
    const { state, run } = this.session;
    const held = { resource: call.resource.name, id: stored.id };
    const cause = await run.custody.rootOf(held, call.urn);
    const root = cause && this.planned.get(cause.identity);
    if (root && !root.request.deletesFirst)
      await this.plan({ ...root, request: { ...root.request, deletesFirst: true } });

    const forcing = (await state?.entries())?.find(({ urn }) => urn === call.urn)?.replaceOnChanges ?? [];
    const isForced = changes.all.some(({ path }) => forcing.some((prefix) => isWithin(path, parsePath(prefix))));
    if (!isReplaced && !isForced)
      return this.session.perform(
        call,
        async (operation) => operation && operations.refuseToStay(call.resource, operation, stored),
      );
    const holder = await run.custody.holder(held, call.urn);
    if (cause && holder && runningCli().passesOver(call.urn, holder.needs, cause.identity)) throw leftOut(call.urn);
    await this.plan({ call, request: { stored, inputs, deletesFirst: true, isDependent: true } });
  }

  /** For a create that had no Check. Where the command line cannot be read, only this shows what a run leaves out. */
  refuseUnchecked(urn: string): void {
    if (this.planned.get(urn)?.request.isDependent) throw leftOut(urn);
  }

  /** For the preview of a create. Pulumi does not tell whether the resource has the option deleteBeforeReplace. */
  doubtAbout(urn: string): string | undefined {
    const planned = this.planned.get(urn);
    if (!planned || planned.request.deletesFirst || !operations.needsOldGone(planned.call.resource, planned.request))
      return undefined;
    return `This replacement works only if the old object is deleted first. ${frontEnd().advice.deleteFirst}`;
  }

  private async plan(planned: Planned): Promise<void> {
    const { call, request } = planned;
    // A second look, once the order is known, has nothing new to warn of.
    const quiet = this.planned.has(call.urn) ? { warn: () => undefined } : {};
    const hasOld = await this.session.perform(
      call,
      async (operation) => operation && operations.planReplacement(call.resource, { ...operation, ...quiet }, request),
    );
    if (hasOld) this.planned.set(call.urn, planned);
  }
}
