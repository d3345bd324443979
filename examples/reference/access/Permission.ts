import * as ovirt from "pulumi-ovirt";

new ovirt.Permission("alice-makes-vms", { user: "alice@example-authz", role: "PowerUserRole", cluster: "lab" });

// With no object, the role holds on the whole system.
new ovirt.Permission("auditors", { group: "auditors", role: "ReadOnlyAdmin" });
