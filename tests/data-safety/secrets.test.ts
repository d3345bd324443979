import { cliTest, vm } from "../support/cli-site";
import { holds } from "./page";

cliTest("passwords are hidden, and an input that becomes secret is encrypted by the next up", async (site) => {
  holds("Passwords and tokens are encrypted", "marks as secret later", "never reach the state", "own users can read");
  const [password, token, userData] = ["guest-pass-4711", "token-in-the-program", "runcmd: [join-with-key-0815]"];
  const program = (data: unknown) => ({
    spare: { type: "pulumi:providers:ovirt", properties: { token } },
    db: vm({ name: "db", cloudInit: { user: "root", password, userData: data } }),
  });
  site.write(program(userData));
  site.project.env.OVIRT_DEBUG = "1";
  const shown = await site.project.pulumi("up", "--yes", "--diff", "--debug");
  const state = await site.exported();
  expect(state).toContain(userData);
  for (const text of [password, token, site.simulator.password]) expect(shown + state).not.toContain(text);
  expect(state).not.toContain(site.simulator.username);

  const writes = await site.writesOf(() => site.up(program({ "fn::secret": userData })));
  expect(writes).toEqual([]);
  expect(await site.exported()).not.toContain("join-with-key");
  await site.pulumi("preview", "--refresh", "--expect-no-changes");
  const { initialization } = await site.read({ id: await site.idOf("vms", "db") }, "?all_content=true");
  expect(initialization.custom_script).toContain(userData);
});
