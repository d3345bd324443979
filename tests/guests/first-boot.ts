/** Where an answer file or an Ignition configuration differs from what was declared. */
import { isDeepStrictEqual as same } from "node:util";
import { XMLParser, XMLValidator } from "fast-xml-parser";
import type { Json } from "../support/driver";

const ELEMENTS: Record<string, string> = {
  hostName: "ComputerName",
  domain: "JoinDomain",
  organizationalUnit: "MachineObjectOU",
  organization: "RegisteredOrganization",
  user: "Username",
  password: "Value",
  licenseKey: "ProductKey",
  timeZone: "TimeZone",
  inputLocale: "InputLocale",
  uiLanguage: "UILanguage",
  systemLocale: "SystemLocale",
  userLocale: "UserLocale",
};

function textsOf(tree: Json, element: string): string[] {
  if (typeof tree !== "object") return [];
  return Object.entries<Json>(tree).flatMap(([name, inner]) => (name === element ? inner : textsOf(inner, element)));
}

export function sysprepDifferences({ answerFile: _file, ...declared }: Json, xml: string): string[] {
  // The validator overlooks a stray end of a CDATA section, which XML forbids.
  const isXml = XMLValidator.validate(xml) === true && !xml.replace(/<!\[CDATA\[.*?]]>/gs, "").includes("]]>");
  const tree = isXml ? new XMLParser({ parseTagValue: false }).parse(xml) : {};
  return Object.keys(declared).filter(
    (input) => !same([...new Set(textsOf(tree, ELEMENTS[input]))], [declared[input]]),
  );
}

export function ignitionDifferences({ hostName, config }: Json, userData: string): string[] {
  const [declared, got] = [JSON.parse(config), JSON.parse(userData)];
  const nameFile = got.storage.files.find(({ path }: Json) => path === "/etc/hostname");
  const hasName = nameFile.contents.source === `data:,${hostName}`;
  if (hasName) got.storage.files = got.storage.files.filter((it: Json) => it !== nameFile);
  return [...(hasName ? [] : ["hostName"]), ...(same(got, declared) ? [] : ["config"])];
}
