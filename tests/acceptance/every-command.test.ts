import { lookups } from "../../provider/functions";
import { Driver } from "../support/driver";
import { scratchFolder } from "../support/stack";
import { admitAlice, ALICE, commandTest, everyCommand, expectHelper, web, withData } from "./every-command";

const OF_A_VM = ["getStatistics", "getSnapshots", "getDiskAttachments", "getPermissions"];
const NO_SNAPSHOT = /web is running stateless, and until it stops the engine takes no snapshot/;

commandTest("every command works on a running stateless VM", {}, async (site) => {
  // Only a disk that is attached before the start outlasts a stop.
  await site.up({ web: web({ stateless: true, state: "stopped" }), ...withData });
  await everyCommand(site, { stateless: true }, withData, async (vm) => {
    const { stack } = site;
    const attachment = await stack.resource("DiskAttachment").import("web/data");
    const snapshot = { vm, description: "now" };
    const writes = await site.writesOf(async () => {
      const held = (await site.rest.list(`/vms/${vm}/snapshots`)).map(({ id }) => `${vm}/${id}`);
      expect((await stack.invoke("getSnapshots", { vm })).ids.toSorted()).toEqual(held.sort());
      await expect(attachment.destroy()).rejects.toThrow(/running stateless.*Stop the VM first/);
      await expect(stack.resource("Template").preview({ vm })).rejects.toThrow(/needs it stopped/);
      for (const [type, inputs] of Object.entries({
        Snapshot: snapshot,
        VmExport: { vm, ova: { host: "host1", directory: "/srv" } },
        Backup: { vm, repository: scratchFolder(), strategy: "image_transfer" },
      })) {
        expect(await site.logsOf(() => stack.resource(type).preview(inputs))).toMatch(NO_SNAPSHOT);
        await expect(stack.resource(type).up(inputs)).rejects.toThrow(NO_SNAPSHOT);
      }
    });
    expect(writes).toEqual([]);
  });
});

commandTest("every command works for a user with no administrator role", { env: ALICE }, async (site) => {
  await admitAlice(site);
  expect(await expectHelper(site.project, 0, "doctor")).toMatch(/Has the roles .*DiskCreator.*UserVmManager/);
  const stack = new Driver({ ...site.simulator.env, ...ALICE });
  await everyCommand(site, { cloudInit: { hostName: "web" } }, withData, async (vm) => {
    const argumentsOf = (name: string) => {
      if (name === "getIscsiTargets") return { host: "host1", address: "san.example.com" };
      return /^getHost[A-Z]/.test(name) ? { host: "host1" } : OF_A_VM.includes(name) ? { vm } : {};
    };
    const lists = lookups.map(({ name }) => name).filter((name) => /s$|Engine/.test(name) && name !== "getQos");
    const failures = await stack.together(() =>
      Promise.all(
        lists.map((name) =>
          stack.invoke(name, argumentsOf(name)).then(
            () => [],
            (error: Error) => `${name}: ${error.message}`,
          ),
        ),
      ),
    );
    expect(failures.flat().filter((it) => !/administrator|insufficient permissions/.test(it))).toEqual([]);
    expect((await stack.invoke("getVms", {})).ids).toEqual([vm]);
  });
});

commandTest("every command works on slow storage", { slowStorage: true }, (site) => everyCommand(site, {}, withData));
