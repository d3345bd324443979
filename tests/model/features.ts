/** Names what a step exercises, to count what the seeds draw and what really ran. */
import { isKey, type Naming, type Resource, type Scenario, type Step } from "./scenario";

const OPTIONS = "protect retainOnDelete deletedWith replaceOnChanges ignoreChanges parent provider".split(" ");
const FLAGS = {
  target: "--target",
  exclude: "--exclude",
  replace: "--replace",
  refresh: "--refresh",
  continueOnError: "--continue-on-error",
  plan: "--plan",
  serial: "--parallel 1",
  skipPreview: "--skip-preview",
};

function ofResource(it: Resource) {
  const { kind, source } = it;
  return [
    kind,
    ...[...OPTIONS, "secret", "deleteProtected"].filter((name) => it[name as keyof Resource]),
    it.deleteBeforeReplace !== undefined && `deleteBeforeReplace ${it.deleteBeforeReplace}`,
    kind === "Vm" && !source && (it.named ? "named Vm" : "auto-named Vm"),
    kind === "Vm" && !source && (it.template ? "Vm from a template" : "Vm without a template"),
    source && source.via !== "state" && `${source.via} by ${source.by}`,
    source && isKey(source.of) && source.of !== it.key && "two resources on one object",
  ];
}

export function featuresOf(naming: Naming, { program, command, meddling }: Step, hasAliases: boolean) {
  const ofUp = [
    `autonaming ${naming}`,
    hasAliases && "aliases",
    ...program.flatMap(ofResource),
    ...Object.entries(FLAGS).map(([name, flag]) => command[name as keyof typeof FLAGS] && `up ${flag}`),
  ];
  const all = [`pulumi ${command.verb}`, meddling && `others ${meddling.act}`, ...(command.verb === "up" ? ofUp : [])];
  return [...new Set(all.filter((it) => typeof it === "string"))];
}

export function drawnFeatures({ naming, steps }: Scenario) {
  return steps.flatMap((step, index) => {
    const isMoved = ({ key, label, parent }: Resource) =>
      steps[index - 1]?.program.some((it) => it.key === key && (it.label !== label || it.parent !== parent));
    return featuresOf(naming, step, step.program.some(isMoved));
  });
}
