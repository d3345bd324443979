import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { domains } from "../../simulator/inventory/infrastructure/tables";
import { startTestSimulator } from "../support/simulator";
import { pythonTool } from "../support/tools";

test("the official Python SDK logs in and performs the guide's quick start", async () => {
  const sim = await startTestSimulator();
  try {
    // The guide has its reader upload an image; here it appears as the ISO domain is made.
    domains.added.on((_, { type, volume }) => type === "iso" && volume.files.push("install.iso"));
    const env = { ...process.env, ...sim.env, no_proxy: "127.0.0.1" };
    const { stdout } = await promisify(execFile)(pythonTool("python"), [join(__dirname, "quick-start.py")], { env });
    const found = JSON.parse(stdout);
    expect(found).toEqual({
      product: "oVirt Engine",
      dataCenter: "Default",
      clusters: ["Default"],
      networks: ["ovirtmgmt"],
      host: ["host1", "up"],
      image: "install.iso",
      nics: ["mynic"],
      refusal: [409, "[Cannot remove VM. VM is running.]"],
    });

    const vm = await sim.rest.find("/vms", "myvm");
    expect(vm).toMatchObject({ status: "up", memory: "536870912" });
    expect(await sim.rest.list(`/vms/${vm.id}/cdroms`)).toMatchObject([{ file: { id: found.image } }]);
    expect(await sim.rest.list(`/vms/${vm.id}/diskattachments?follow=disk`)).toMatchObject([
      { disk: { name: "mydisk", provisioned_size: "8589934592" } },
    ]);
    expect(sim.openSessions()).toBe(0);
  } finally {
    await sim.close();
  }
});
