import { addQos, profileSteps, xml } from "../lifecycle/plain-steps";
import { lifecycleCase } from "../lifecycle/table";

export const cases = [
  lifecycleCase({
    resource: "DiskProfile",
    async given(site) {
      const { rest } = site;
      const [[host], [first], [dataCenter]] = [
        await rest.list("/hosts"),
        await rest.list("/storagedomains"),
        await rest.list("/datacenters"),
      ];
      const storage = xml("storage", { type: "nfs", address: "nas.example.com", path: "/second" });
      const { id } = await rest.post(
        "/storagedomains",
        `<storage_domain><name>second</name><type>data</type><host id="${host.id}"/>${storage}</storage_domain>`,
      );
      await rest.post(`/datacenters/${dataCenter.id}/storagedomains`, `<storage_domain id="${id}"/>`);
      return { qos: await addQos(site, { type: "storage", maxIops: 50 }), first: first.id, second: id };
    },
    inputs: ({ first }) => ({ name: "limited", storageDomain: first }),
    steps: ({ qos, second }) => [
      ...profileSteps("disk_profile", qos),
      { set: { storageDomain: "second" }, expect: "replace", seen: { "storage_domain.id": second } },
    ],
    importAs: () => ["second/gold"],
  }),
];
