import { lookups } from "../../provider/functions";
import { Driver, type Json } from "../support/driver";
import { scratchFolder } from "../support/stack";
import { admitAlice, ALICE, commandTest, everyCommand, expectHelper, web, withData } from "./every-command";

const NO_SNAPSHOT = /web is running stateless, and until it stops the engine takes no snapshot/;

commandTest("every command works on a running stateless VM", {}, async (site) => {
  // Only a disk that is attached before the start outlasts a stop.
  await site.up({ web: web({ stateless: true, state: "stopped" }), ...withData });
  await everyCommand(site, { stateless: true }, withData, async (vm) => {
    const { stack } = site;
    const attachment = await stack.resource("DiskAttachment").import("web/data");
    const snapshot = { vm, description: "now" };
    const writes = await site.writesOf(async () => {
      expect((await stack.invoke("getSnapshots", { vm })).ids).toEqual([]);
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
  await everyCommand(site, { cloudInit: { hostName: "web" } }, withData, (vm) =>
    stack.together(async () => {
      const outcomes: Json = {};
      const args: Json = {
        getStatistics: { vm },
        getSnapshots: { vm },
        getDiskAttachments: { vm },
        getPermissions: { vm },
        getHostNics: { host: "host1" },
        getHostNumaNodes: { host: "host1" },
        getHostLuns: { host: "host1" },
      };
      for (const { name, result } of lookups.filter(({ name }) => /s$|Engine/.test(name)))
        outcomes[name] = await stack.invoke(name, args[name]).then(
          (it) => it.items?.length ?? "ok",
          (error: Error) => error.message,
        );
      require("node:fs").writeFileSync(
        `/tmp/d/lookups-${!!site.simulator.isReal}.json`,
        JSON.stringify(outcomes, null, 1),
      );
    }),
  );
});

commandTest("every command works on slow storage", { slowStorage: true }, (site) => everyCommand(site, {}, withData));
