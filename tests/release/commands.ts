/** The helper's commands as data, and what a script that uses older ones would trip over. */
import type { Command, Option } from "commander";

export interface Flag {
  short?: string;
  takes: "nothing" | "one value" | "one value or none" | "several values";
  mandatory?: true;
  variable?: string;
  default?: unknown;
  /** Its choices, or those of `SAMPLES` that it takes. */
  accepts?: string[];
  repeats?: true;
}

export interface CommandRecord {
  arguments: { required: boolean; variadic: boolean }[];
  flags: Record<string, Flag>;
}

/** By the words that run each, such as `pulumi-ovirt backup list`. */
export type Commands = Record<string, CommandRecord>;

const SAMPLES = ["0", "1", "0.5", "600", "65535", "text", "name=1"];

function accepts(option: Option, text: string) {
  try {
    option.parseArg?.(text, undefined);
    return true;
  } catch {
    return false;
  }
}

function flagOf(option: Option, samples: string[]): Flag {
  const { short, required, optional, variadic, mandatory, envVar, defaultValue, argChoices, parseArg } = option;
  const takes = variadic ? "several values" : required ? "one value" : optional ? "one value or none" : "nothing";
  const accepted = (argChoices ?? samples).filter((text) => accepts(option, text));
  const [first = "", second = "other=2"] = accepted;
  const afterAnother = () => JSON.stringify(parseArg?.(second, parseArg(first, undefined)));
  const repeats =
    accepted.length > 0 && accepts(option, second) && afterAnother() !== JSON.stringify(parseArg?.(second, undefined));
  return {
    short,
    takes,
    mandatory: (mandatory && defaultValue === undefined) || undefined,
    variable: envVar,
    default: defaultValue,
    accepts: takes === "nothing" ? undefined : accepted,
    repeats: repeats || undefined,
  };
}

/** `earlier` adds its choices to the samples, since a flag may give up its list and still take them. */
export function commandsOf(command: Command, earlier: Commands = {}, words = command.name()): Commands {
  const flags = command.options.map((option) => {
    const name = option.long ?? option.flags;
    return [name, flagOf(option, earlier[words]?.flags[name]?.accepts ?? SAMPLES)];
  });
  const own = {
    arguments: command.registeredArguments.map(({ required, variadic }) => ({ required, variadic })),
    flags: Object.fromEntries(flags),
  };
  const below = command.commands.flatMap((inner) =>
    [inner.name(), ...inner.aliases()].map((name) => commandsOf(inner, earlier, `${words} ${name}`)),
  );
  return Object.assign({ [words]: own }, ...below);
}

function flagBreaks(old: Flag | undefined, now: Flag | undefined): string[] {
  if (!now) return ["is lost"];
  const required = now.mandatory && !old?.mandatory ? ["is newly required"] : [];
  if (!old) return required;
  if (old.takes !== now.takes) return [`takes ${now.takes} instead of ${old.takes}`];
  const kept = (["short", "variable", "default", "repeats"] as const).filter((part) => old[part] !== undefined);
  return [
    ...required,
    ...kept.filter((part) => old[part] !== now[part]).map((part) => `no longer has ${part}: ${old[part]}`),
    ...(old.accepts ?? []).filter((text) => !now.accepts?.includes(text)).map((text) => `refuses ${text}`),
  ];
}

function argumentBreaks(old: CommandRecord, now: CommandRecord) {
  return Object.keys({ ...old.arguments, ...now.arguments }).flatMap((key) => {
    const [before, after, label] = [old.arguments[+key], now.arguments[+key], `argument ${+key + 1}`];
    if (!after) return [`${label} is lost`];
    if (after.required && !before?.required) return [`${label} is newly required`];
    return before?.variadic && !after.variadic ? [`${label} takes one value instead of several`] : [];
  });
}

export function commandBreaks(release: Commands, today: Commands): string[] {
  return Object.entries(release).flatMap(([words, old]) => {
    const now = today[words];
    if (!now) return [`${words} is lost`];
    const flags = Object.keys({ ...old.flags, ...now.flags }).flatMap((name) =>
      flagBreaks(old.flags[name], now.flags[name]).map((problem) => `${name} ${problem}`),
    );
    return [...argumentBreaks(old, now), ...flags].map((problem) => `${words} ${problem}`);
  });
}
