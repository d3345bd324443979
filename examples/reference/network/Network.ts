import * as ovirt from "pulumi-ovirt";

const app = new ovirt.Network("app", {
  name: "app",
  dataCenter: "lab",
  vlan: 100,
  clusters: [{ cluster: "web", required: false }],
});

export const profileForNics = app.vnicProfileId;
