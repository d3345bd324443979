import * as ovirt from "pulumi-ovirt";

new ovirt.VnicProfile("strict", { name: "strict", network: "lab/app", networkFilter: "clean-traffic" });
