import * as ovirt from "pulumi-ovirt";

const operators = new ovirt.Group("operators", { name: "operators", domain: "example-authz" });

new ovirt.Permission("operators-run-lab", { group: operators.id, role: "ClusterAdmin", cluster: "lab" });
