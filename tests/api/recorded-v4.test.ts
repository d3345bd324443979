import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { XMLParser } from "fast-xml-parser";
import { elementOf, listElementOf, STRUCTS, type StructName } from "../../model";
import { decode, decodeList, parseXml } from "../../provider/api";
import { describeWithRecordings, SHARED } from "../support/shared";

const folder = join(SHARED, "recorded/v4");
const types = Object.keys(STRUCTS) as StructName[];

function decoded(file: string) {
  const root = parseXml(readFileSync(join(folder, file), "utf8"));
  const single = types.find((type) => elementOf(type) === root.name);
  return single
    ? decode(single, root)
    : decodeList(
        types.find((type) => listElementOf(type) === root.name)!,
        root,
      );
}

/** The file as a parser sees it that knows nothing of the API: every attribute and element is a list of texts or nodes. */
function plain(file: string) {
  const options = {
    ignoreAttributes: false,
    attributeNamePrefix: "",
    ignoreDeclaration: true,
    parseTagValue: false,
    trimValues: false,
    htmlEntities: true,
    isArray: () => true,
  };
  return Object.values(new XMLParser(options).parse(readFileSync(join(folder, file), "utf8")) as object).at(-1)[0];
}

/** Lists where the decoded value and the file differ, in either direction. */
function differences(value: unknown, node: string | Record<string, never[]>, at: string): string[] {
  const parts =
    typeof node === "string"
      ? []
      : Object.entries(node).filter(([name]) => !["#text", "link", "actions"].includes(name));
  if (Array.isArray(value)) {
    const items = parts.filter(([name]) => name !== "href").flatMap(([, nodes]) => nodes);
    return items.length === value.length
      ? items.flatMap((item, index) => differences(value[index], item, `${at}[${index}]`))
      : [at];
  }
  if (value instanceof Date) return value.getTime() === Date.parse(String(node)) ? [] : [at];
  if (typeof value === "number") return value === Number(node) ? [] : [at];
  if (typeof value !== "object") return String(value) === node || String(value).toUpperCase() === node ? [] : [at];
  const members = new Map(Object.entries(value!));
  if (members.size > parts.length) return [at];
  return parts.flatMap(([name, nodes]) => differences(members.get(name), nodes.at(-1)!, `${at}.${name}`));
}

describeWithRecordings("replies recorded from v4 engines", () => {
  test.each(readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((file) => file.endsWith(".xml")))(
    "every value of %s is decoded",
    (file) => {
      expect(differences(decoded(file), plain(file), "")).toEqual([]);
    },
  );

  test("values have the model's types", () => {
    expect(decoded("manageiq-2020/vm.xml")).toMatchObject({
      name: "rhel7s",
      comment: "",
      cpu: { topology: { cores: 2, sockets: 2 } },
      creation_time: new Date("2019-10-15T10:12:12.505Z"),
      delete_protected: false,
      display: { port: 5901, type: "spice" },
    });
  });
});
