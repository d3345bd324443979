import { lookups } from "../../provider/functions";
import { pluralOf } from "../../provider/functions/derived";
import { isAlwaysSet } from "../../provider/lifecycle/values/outputs";
import { resources } from "../../provider/resources";
import { allCases } from "../lifecycle/load";
import { Driver, type Json } from "../support/driver";
import { startTestSimulator } from "../support/simulator";

const cases = allCases();

test.each(resources.filter(({ kind }) => kind).map((resource) => [resource.name, resource] as const))(
  "get%s and its list give what an import of the object gives",
  async (name, { shape }) => {
    const subject = cases.find(({ resource }) => resource === name)!;
    const simulator = await startTestSimulator(subject.simulator);
    try {
      const stack = new Driver(simulator.env);
      const given = (await subject.given?.({ simulator, rest: simulator.rest, stack })) ?? {};
      const { id } = await stack.create(name, "subject", subject.inputs(given));
      simulator.settle();
      const { outputs } = await stack.resource(name, "imported").import(id);
      const readable = [...shape.properties.values()].filter((it) => !it.writeOnly && it.name in outputs);
      const expected: Json = { id, ...Object.fromEntries(readable.map((it) => [it.name, outputs[it.name]])) };
      simulator.requests.length = 0;

      expect(await stack.invoke(`get${name}`, { id })).toEqual(expected);
      const { shape: args, result } = lookups.find((it) => it.name === `get${name}`)!;
      const promised = [...result.properties.values()].filter(isAlwaysSet).map((it) => it.name);
      expect(Object.keys(expected)).toEqual(expect.arrayContaining(promised));

      const list = await stack.invoke(`get${pluralOf(name)}`);
      expect(list.items).toContainEqual(expected);
      expect(list.ids).toEqual(list.items.map((it: Json) => it.id));

      if (args.properties.has("name")) {
        const label = outputs.userName ?? outputs.name ?? outputs.description;
        expect(await stack.invoke(`get${name}`, { name: label })).toEqual(expected);
        await expect(stack.invoke(`get${name}`, { name: `${label.slice(0, -1)}*` })).rejects.toThrow(/There is no/);
        const field = name === "User" ? "usrname" : "name";
        expect((await stack.invoke(`get${pluralOf(name)}`, { search: `${field}="${label}"` })).ids).toContain(id);
        expect((await stack.invoke(`get${pluralOf(name)}`, { search: `${field}=absent*` })).items).toEqual([]);
      }
      const absent = id.replace(/.{12}$/, "0123456789ab");
      await expect(stack.invoke(`get${name}`, { id: absent })).rejects.toThrow(/There is no|has no/);
      expect(simulator.requests.filter(({ method, path }) => method !== "GET" && !/sso/.test(path))).toEqual([]);
    } finally {
      await simulator.close();
    }
  },
  120_000,
);
