import * as ovirt from "pulumi-ovirt";

const appliance = new ovirt.VmExport("appliance", {
  vm: "appliance",
  ova: { host: "node1", directory: "/var/tmp" },
  triggers: ["release-7"],
});

export const ovaPath = appliance.ovaPath;
