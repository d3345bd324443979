import fc from "fast-check";
import { ok } from "../../simulator/core";
import { Router } from "../../simulator/core/router";
import { decode } from "../../simulator/xml/decode";
import { encode } from "../../simulator/xml/encode";

test("any legal text comes back as it was written", () => {
  const unit = fc.oneof(
    fc.constantFrom(..."<>&\"' \t\r\n;#", "]]>", "&amp;"),
    fc.string({ unit: "grapheme", maxLength: 1 }),
  );
  fc.assert(
    fc.property(fc.string({ unit }), (comment) => {
      expect(decode("Vm", encode(new Router(), ok("Vm", { comment })), "")).toEqual({ comment });
    }),
    { seed: 1 },
  );
});

test.each([
  ["a DTD", '<!DOCTYPE vm [<!ENTITY e "x">]><vm><name>&e;</name></vm>'],
  ["a bare ampersand", "<vm><name>a & b</name></vm>"],
  ["a reference to a control character", "<vm><name>&#1;</name></vm>"],
  ["two roots", "<vm/><vm/>"],
  ["an unclosed root", "<vm>"],
  ["an id as an element", "<vm><id>1</id></vm>"],
  ["a list's item under another name", "<vm><nics><interface/></nics></vm>"],
])("%s is a syntax fault", (_, xml) => {
  expect(() => decode("Vm", xml, "the guide")).toThrow("For correct usage, see: the guide");
});
