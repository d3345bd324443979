import fc from "fast-check";
import { Struct } from "google-protobuf/google/protobuf/struct_pb";
import { usePlainStructs } from "../../provider/pulumi/plain-structs";

test("plain structs have the bytes and the values of the library's own", () => {
  const json = fc.jsonValue({ stringUnit: "grapheme" });
  const drawn = fc.sample(fc.dictionary(fc.string({ unit: "grapheme" }), json), { seed: 1, numRuns: 200 });
  const samples = [{}, { "": "", empty: [[], {}], zero: 0, no: false, nothing: null }, ...drawn].map((sample) => {
    const bytes = Struct.fromJavaScript(JSON.parse(JSON.stringify(sample))).serializeBinary();
    return { bytes, value: Struct.deserializeBinary(bytes).toJavaScript() };
  });
  const original = { ...Struct, toJavaScript: Struct.prototype.toJavaScript };

  usePlainStructs();
  for (const { bytes, value } of samples)
    expect(JSON.stringify(Struct.deserializeBinary(bytes).toJavaScript())).toBe(JSON.stringify(value));
  const written = samples.map(({ value }) => Struct.fromJavaScript(value).serializeBinary());

  Object.assign(Struct, original).prototype.toJavaScript = original.toJavaScript;
  expect(written.map((bytes) => Struct.deserializeBinary(bytes).toJavaScript())).toEqual(samples.map((it) => it.value));
});
