import * as ovirt from "pulumi-ovirt";

new ovirt.VmPool("desks", { name: "desk-??", cluster: "Default", template: "fedora", size: 20, prestartedVms: 2 });
