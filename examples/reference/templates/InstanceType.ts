import * as ovirt from "pulumi-ovirt";

new ovirt.InstanceType("db-large", { name: "db-large", memory: "32 GiB", cpu: { sockets: 2, cores: 4 } });
