import * as ovirt from "pulumi-ovirt";

const image = new ovirt.Disk("root", { storageDomain: "data", source: "images/el9.qcow2" });
const el9 = new ovirt.Template("el9", { name: "el9", disk: image.id, cluster: "Default" });

new ovirt.Template("el9-patched", { vm: "el9-builder", baseTemplate: el9.id, versionName: "patched", seal: true });
