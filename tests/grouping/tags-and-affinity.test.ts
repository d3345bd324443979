import { computeSites } from "../support/compute";

const start = computeSites();

test("a label keeps all of eight VMs, and goes although it has members", async () => {
  const { sim, stack, ids } = await start({ operationMs: { commit: 20 } });
  const vms = sim.seedVms({ count: 8 });
  const label = await stack.create("AffinityLabel", "gpu", { vms });
  expect(await ids(`/affinitylabels/${label.id}/vms`)).toEqual(vms.toSorted());
  await label.destroy();
  expect(await ids("/affinitylabels")).toEqual([]);
});

test("a label on someone else's VM and a tag above someone else's tag are not removed", async () => {
  const { rest, stack, addVm } = await start();
  const [label, tag] = [await stack.create("AffinityLabel", "gpu", {}), await stack.create("Tag", "teams", {})];
  await rest.post(`/affinitylabels/${label.id}/vms`, `<vm id="${(await addVm("theirs", [])).id}"/>`);
  await rest.post("/tags", `<tag><name>child</name><parent id="${tag.id}"/></tag>`);
  await Promise.all([
    expect(label.destroy()).rejects.toThrow(/take it off VM theirs/),
    expect(tag.destroy()).rejects.toThrow(/tags under it: child/),
  ]);
});

test("two tags of one name in one run make one tag", async () => {
  const { stack, names } = await start({ operationMs: { commit: 200 } });
  const outcomes = await stack.together(() =>
    Promise.allSettled(["a", "b"].map((name) => stack.create("Tag", name, { name: "web" }))),
  );
  expect(outcomes.map(({ status }) => status).sort()).toEqual(["fulfilled", "rejected"]);
  expect(await names("/tags")).toEqual(["root", "web"]);
});

test("a tag and a child that names it go in one run, in any order", async () => {
  const { stack, names } = await start();
  const tags = [
    await stack.create("Tag", "teams", { name: "teams" }),
    await stack.create("Tag", "web", { parent: "teams" }),
  ];
  await stack.together(() => Promise.all(tags.map((tag) => tag.destroy())));
  expect(await names("/tags")).toEqual(["root"]);
});
