import { computeFixtures } from "../support/compute";
import { lifecycleCase, type Step } from "../lifecycle/table";

const attachment = (xml: string) => `<disk_attachment>${xml}</disk_attachment>`;
const flagStep = (input: string, element: string): Step => ({
  set: { [input]: true },
  seen: { [element]: "true" },
  drift: attachment(`<${element}>false</${element}>`),
});

export const cases = [
  lifecycleCase({
    resource: "DiskAttachment",
    async given({ rest }) {
      const { addVm, addDisk } = computeFixtures(rest);
      await addVm("db", []);
      await addDisk({ name: "first" });
      return { web: (await addVm("web", [])).id, second: await addDisk({ name: "second" }) };
    },
    inputs: () => ({ vm: "db", disk: "first" }),
    steps: ({ web, second }) => [
      {
        set: { interface: "virtio" },
        seen: { interface: "virtio", active: "true" },
        drift: attachment("<interface>virtio_scsi</interface>"),
      },
      { set: { interface: undefined }, seen: { interface: "virtio_scsi" } },
      flagStep("bootable", "bootable"),
      flagStep("readOnly", "read_only"),
      flagStep("passDiscard", "pass_discard"),
      flagStep("usesScsiReservation", "uses_scsi_reservation"),
      { set: { active: false }, seen: { active: "false" }, drift: attachment("<active>true</active>") },
      { set: { disk: "second" }, expect: "replace", seen: { "disk.id": second, bootable: "true" } },
      { set: { vm: "web" }, expect: "replace", seen: { "vm.id": web } },
    ],
    importAs: () => ["web/second"],
  }),

  lifecycleCase({
    resource: "DiskAttachment",
    title: "on a running VM",
    waitsForStorage: true,
    async given({ rest }) {
      const { addVm, addDisk } = computeFixtures(rest);
      return { vm: (await addVm("db", [{}], { running: true })).id, disk: await addDisk({ name: "pgdata" }) };
    },
    inputs: (given) => given,
    steps: () => [
      {
        set: { active: false, interface: "virtio" },
        seen: { active: "false", interface: "virtio" },
        drift: attachment("<active>true</active>"),
        drifts: ["active"],
      },
      { set: { active: undefined, interface: "virtio_scsi" }, seen: { active: "true", interface: "virtio_scsi" } },
    ],
  }),
];
