import * as ovirt from "pulumi-ovirt";

const pool = new ovirt.MacPool("lab", { ranges: [{ from: "02:10:00:00:00:00", to: "02:10:00:00:ff:ff" }] });

export const macPoolId = pool.id;
