import fc from "fast-check";
import type { Vm } from "../../model";
import { decode, decodeList, encode, illegalXmlCharacter, parseXml, writeXml } from "../../provider/api";

const vm = (content: string) => decode("Vm", parseXml(`<vm>${content}</vm>`));
const written = (value: Vm) => writeXml(encode("Vm", value));

describe("decoding", () => {
  test("text stays text", () => {
    expect(vm("<name>007</name><comment> true </comment><description/><fqdn>\n  </fqdn>")).toEqual({
      name: "007",
      comment: " true ",
      description: "",
      fqdn: "\n  ",
    });
    expect(vm("<name>&amp;lt;&#xD;&#128512;<![CDATA[&amp;<b>]]></name>").name).toBe("&lt;\r😀&amp;<b>");
  });

  test.each([
    ["true", true],
    ["FALSE", false],
    ["1", true],
    ["0", false],
  ])("the boolean %s", (text, value) => {
    expect(vm(`<stateless>${text}</stateless>`).stateless).toBe(value);
  });

  test("dates keep their offset's meaning", () => {
    expect(vm("<stop_time>2016-09-08T09:53:35.138+02:00</stop_time>").stop_time?.toISOString()).toBe(
      "2016-09-08T07:53:35.138Z",
    );
  });

  test("lists of none and of one are lists", () => {
    expect(vm("<nics/><os><boot><devices><device>HD</device></devices></boot></os>")).toEqual({
      nics: [],
      os: { boot: { devices: ["hd"] } },
    });
  });

  test("a newer engine's elements are ignored, and its enum values kept", () => {
    expect(vm('<warp><name>x</name></warp><status>warping</status><nics><warp/><nic id="1"/></nics>')).toEqual({
      status: "warping",
      nics: [{ id: "1" }],
    });
  });

  test("an integer is exact or fails when read, and spoils nothing else", () => {
    const list = ["9007199254740993", "1152921504606846976", "-1"].map(
      (n) => `<vm><name>a</name><memory>${n}</memory></vm>`,
    );
    const [huge, exact, small] = decodeList("Vm", parseXml(`<vms>${list.join("")}</vms>`));
    expect(() => huge.memory).toThrow(/Vm.memory as 9007199254740993/);
    expect([huge.name, exact.memory, small.memory]).toEqual(["a", 2 ** 60, -1]);
  });

  test("a long list keeps every item, in order", () => {
    const ids = Array.from({ length: 900 }, (_, index) => String(index));
    const items = ids.map((id) => `\n  <vm id="${id}"><comment>${"x".repeat(1000)}</comment></vm>`);
    expect(
      decodeList("Vm", parseXml(`<?xml version="1.0"?>\n<vms>${items.join("")}\n</vms>`)).map(({ id }) => id),
    ).toEqual(ids);
  });

  test("every proper prefix of a document is seen to be cut short", () => {
    const whole = '<?xml version="1.0"?>\n<vm id="a>b"><!-- c --><vm><name>x</name></vm><nics/></vm>';
    for (let length = 1; length < whole.length; length++) {
      expect(() => parseXml(whole.slice(0, length))).toThrow(expect.objectContaining({ truncated: true }));
    }
  });
});

describe("encoding", () => {
  test("follows the engine's names and shapes", () => {
    expect(
      written({ id: "1", href: "/x", comment: "", name: undefined, memory: 2 ** 40, custom_properties: [], lease: {} }),
    ).toBe('<vm id="1"><comment/><memory>1099511627776</memory><custom_properties/><lease/></vm>');
    expect(writeXml(encode("Network", { vlan: { id: 100 }, usages: ["vm"] }))).toBe(
      '<network><vlan id="100"/><usages><usage>vm</usage></usages></network>',
    );
  });

  test("refuses what it cannot send exactly, without quoting text", () => {
    expect(() => written({ memory: 2 ** 53 })).toThrow(/whole number/);
    expect(() => written({ memory: 1.5 })).toThrow(/whole number/);
    expect(() => written({ initialization: { root_password: "abc\x07" } })).toThrow(
      /^"root_password" holds the character U\+0007,/,
    );
    expect(() => written({ name: "\ud83d" })).toThrow(/U\+D83D/);
  });

  test("any text round-trips or is refused", () => {
    const pieces = fc.oneof(
      fc.constantFrom(..."<>&\"' \t\r\n", "\r\n", "]]>", "&amp;", "😀", "\n  <link a/>"),
      fc.string({ unit: "binary", maxLength: 2 }),
    );
    fc.assert(
      fc.property(fc.string({ unit: pieces }), (text) => {
        const value = { id: text, comment: text };
        if (illegalXmlCharacter(text)) expect(() => written(value)).toThrow(/cannot carry/);
        else expect(decode("Vm", parseXml(written(value)))).toEqual(value);
      }),
      { seed: 7, numRuns: 500 },
    );
  });
});
