import * as ovirt from "pulumi-ovirt";

// The account must exist in the directory.
const alice = new ovirt.User("alice", { name: "alice", domain: "example-authz" });

new ovirt.Permission("alice-uses-web", { user: alice.id, role: "UserRole", vm: "web" });
