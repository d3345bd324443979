/** What the engine stores of a guest's set-up, and the guest never gets. No reason quotes a value, which may be secret. */
import { XMLValidator } from "fast-xml-parser";
import { z } from "zod";
import { inputName } from "../../../../lifecycle";
import type { SomeVm } from "../block";
import { userDataProblem, userDataSettings } from "./user-data";

/** The input, within its block, and the reason. */
export type Loss = [input: string, reason: string];

type CloudInit = NonNullable<SomeVm["cloudInit"]>;
type Sysprep = NonNullable<SomeVm["sysprep"]>;
type IsUnknown = (input: string) => boolean;

const OVERRIDING_KEYS = {
  hostName: ["hostname", "fqdn"],
  user: ["user"],
  password: ["password"],
  timeZone: ["timezone"],
  regenerateSshKeys: ["ssh_deletekeys"],
} as const;

function userDataLosses(declared: CloudInit, isUnknown: IsUnknown): Loss[] {
  const problem = userDataProblem(declared.userData ?? "");
  if (problem) return [["userData", problem]];
  const settings = userDataSettings(declared.userData ?? "");
  const losses = Object.entries(OVERRIDING_KEYS).flatMap(([input, keys]): Loss[] => {
    const value = declared[input as keyof typeof OVERRIDING_KEYS];
    const key = keys.find((it) => it in settings && settings[it] !== value);
    return key && value !== undefined ? [[input, `The key ${key} in ${inputName("userData")} wins over it.`]] : [];
  });
  if (declared.password && Object.keys(settings.chpasswd ?? {}).some((key) => key === "users" || key === "list"))
    losses.push(["password", `Cloud-init sets only the passwords that chpasswd lists in ${inputName("userData")}.`]);
  if (Array.isArray(settings.users) && !settings.users.includes("default") && !settings.user) {
    const reason = `${inputName("userData")} lists users without "default", so no account gets it. Set ${inputName("user")}.`;
    const orphans = declared.user || isUnknown("user") ? [] : (["password", "sshKeys"] as const);
    losses.push(...orphans.filter((input) => declared[input]?.length).map((input): Loss => [input, reason]));
  }
  return losses;
}

function networkLosses(declared: CloudInit, isUnknown: IsUnknown): Loss[] {
  if (isUnknown("interfaces")) return [];
  const interfaces = Object.values(declared.interfaces ?? {});
  const withIpv4 = interfaces.filter((it) => it?.address !== "none");
  const withIpv6 = interfaces.filter((it) => (it?.ipv6Address ?? "none") !== "none");
  const eni = `With the ${inputName("networkProtocol")} "eni"`;
  if (declared.networkProtocol === "eni" && withIpv6.length > 0)
    return [["interfaces", `${eni}, the engine hands no ${inputName("ipv6Address")} to the guest.`]];
  if (declared.networkProtocol === "eni" && withIpv4.length < interfaces.length)
    return [["interfaces", `${eni}, cloud-init cannot read the address "none". Leave that interface out.`]];
  if (withIpv4.length + withIpv6.length > 0) return [];
  const dns = `The engine hands it over with an interface. Declare one in ${inputName("interfaces")}, for DHCP too.`;
  const losses = (["dnsServers", "dnsSearch"] as const).flatMap((it): Loss[] =>
    declared[it]?.length ? [[it, dns]] : [],
  );
  if (interfaces.length > 0) losses.push(["interfaces", "None has an address, so the guest falls back to DHCP."]);
  return losses;
}

export function cloudInitLosses(declared: CloudInit, isUnknown: IsUnknown): Loss[] {
  // The engine leaves "=" unquoted, which breaks the YAML, and the other two ask cloud-init to draw a password.
  const isMisread = ["=", "R", "RANDOM"].includes(declared.password ?? "");
  const password: Loss[] = isMisread ? [["password", "Cloud-init does not take this text for a password."]] : [];
  return [...password, ...userDataLosses(declared, isUnknown), ...networkLosses(declared, isUnknown)];
}

const PLACEHOLDERS = {
  hostName: "$ComputerName$",
  domain: "$JoinDomain$",
  organizationalUnit: "$MachineObjectOU$",
  organization: "$OrgName$",
  password: "$AdminPassword$",
  timeZone: "$TimeZone$",
  inputLocale: "$InputLocale$",
  uiLanguage: "$UILanguage$",
  systemLocale: "$SystemLocale$",
  userLocale: "$UserLocale$",
} as const;
const COMPUTER_NAME_LENGTH = 15;

/** The engine pastes a value in as it is. Its own answer files have each placeholder in a CDATA section. */
function pastingProblem(value: string, placeholder: string, answerFile: string | undefined): string | undefined {
  if (answerFile && !answerFile.includes(placeholder))
    return `${inputName("answerFile")} has no ${placeholder} for it.`;
  const isXml = (text: string): boolean => XMLValidator.validate(text) === true;
  const breaksFile = !!answerFile && isXml(answerFile) && !isXml(answerFile.replaceAll(placeholder, () => value));
  return value.includes("]]>") || breaksFile ? "The engine does not escape it, and it breaks the XML." : undefined;
}

export function sysprepLosses(declared: Sysprep, isUnknown: IsUnknown): Loss[] {
  const losses: Loss[] = [];
  if ((declared.hostName?.length ?? 0) > COMPUTER_NAME_LENGTH)
    losses.push(["hostName", `The engine cuts it to ${COMPUTER_NAME_LENGTH} characters.`]);
  for (const input of ["user", "licenseKey"] as const) {
    if (declared[input])
      losses.push([input, `The engine uses its own setting instead. Write the value into ${inputName("answerFile")}.`]);
  }
  for (const [input, placeholder] of isUnknown("answerFile") ? [] : Object.entries(PLACEHOLDERS)) {
    const value = declared[input as keyof typeof PLACEHOLDERS];
    const problem = value && pastingProblem(value, placeholder, declared.answerFile);
    if (problem) losses.push([input, problem]);
  }
  return losses;
}

const ignitionConfig = z.object({
  ignition: z.object({ version: z.string().optional() }).optional(),
  storage: z.looseObject({ files: z.array(z.object({ path: z.string().optional() })).optional() }).optional(),
});

export function ignitionLosses({ hostName, config }: NonNullable<SomeVm["ignition"]>): Loss[] {
  if (!config) return [];
  const { data } = ignitionConfig.safeParse(JSON.parse(config));
  if (!data) return [["config", "It is JSON, but no Ignition configuration."]];
  const losses: Loss[] = [];
  if (!data.ignition?.version) losses.push(["config", "It has no ignition.version, so the engine puts in its own."]);
  if (hostName && data.storage?.files?.some(({ path }) => path === "/etc/hostname"))
    losses.push(["hostName", `The /etc/hostname in ${inputName("config")} wins over it.`]);
  if (hostName && data.storage && !data.storage.files && Object.keys(data.storage).length > 0)
    losses.push(["config", `The engine drops its storage section to add the host name. Add "files": [] there.`]);
  return losses;
}
