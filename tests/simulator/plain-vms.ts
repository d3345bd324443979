import type { Rest } from "../support/simulator";

export const vmXml = (name: string, cluster: string) =>
  `<vm><name>${name}</name><cluster id="${cluster}"/><template><name>Blank</name></template></vm>`;

export const addVms = (rest: Rest, cluster: string, ...names: string[]) =>
  Promise.all(names.map(async (name) => (await rest.post("/vms", vmXml(name, cluster))).id));

export const DISK = `<disk_attachment><interface>virtio</interface><bootable>true</bootable><active>true</active><disk><name>d</name><format>cow</format>
  <provisioned_size>1073741824</provisioned_size>
  <storage_domains><storage_domain><name>data</name></storage_domain></storage_domains></disk></disk_attachment>`;
