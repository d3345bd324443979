/** What the simulator's hosts see. */
export const TARGET = "iqn.2026-01.test:target1";
export const iscsiLun = (number: number) => `3600140500000000000000000000000${number}`;
export const fcLun = (number: number) => `3600a09800000000000000000000000${number}`;
