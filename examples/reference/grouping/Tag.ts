import * as ovirt from "pulumi-ovirt";

const teams = new ovirt.Tag("teams", { name: "teams" });

new ovirt.Tag("web", { name: "web", description: "The web team's VMs", parent: teams.id });
