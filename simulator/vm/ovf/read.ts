import { XMLParser, XMLValidator } from "fast-xml-parser";
import { ENUMS, type NicInterface } from "../../../model";
import { queryFailed } from "../../core";
import type { AttachmentRecord } from "../../inventory/disks/records";
import { OPERATING_SYSTEMS } from "../../inventory/vms/operating-systems";
import type { Settings } from "../../inventory/vms/records";
import { BLANK_SETTINGS } from "../settings";
import { DISK_INTERFACES, FIELDS, NIC_INTERFACES, RESOURCE } from "./fields";

export interface OvfNic {
  id: string;
  name: string;
  interface: NicInterface;
  mac?: string;
  linked: boolean;
  plugged: boolean;
  networkName?: string;
  profileName?: string;
}

export interface OvfMachine {
  id?: string;
  settings: Settings;
  nics: OvfNic[];
  attachments: AttachmentRecord[];
}

/** Attributes and child elements alike, without their namespace prefixes. */
class Element {
  constructor(private readonly value: unknown) {}

  all(name: string): Element[] {
    if (typeof this.value !== "object" || this.value === null) return [];
    const found: unknown = Reflect.get(this.value, name);
    return found === undefined ? [] : [found].flat().map((child) => new Element(child));
  }

  text(name: string): string | undefined {
    const value = this.all(name)[0]?.value;
    return typeof value === "string" ? value : undefined;
  }

  number(name: string): number | undefined {
    const text = this.text(name);
    return text ? Number(text) : undefined;
  }
}

const parser = new XMLParser({
  ignoreAttributes: false,
  attributeNamePrefix: "@",
  removeNSPrefix: true,
  parseTagValue: false,
  trimValues: false,
});

export function readOvf(data: string): OvfMachine {
  const envelope =
    XMLValidator.validate(data) === true ? new Element(parser.parse(data)).all("Envelope")[0] : undefined;
  const content = envelope?.all("Content")[0];
  if (!envelope || !content) {
    const cause = data.trimStart().startsWith("<")
      ? "the document is not an ovf envelope"
      : "content is not allowed in prolog";
    throw queryFailed(`failed to parse a given ovf configuration error loading ovf, message ${cause}.`);
  }
  const sections = content.all("Section");
  const system = sections.find((section) => section.text("@type")?.includes("OperatingSystemSection"));
  const items = sections.flatMap((section) => section.all("Item"));
  const osType = system?.text("Description") ?? "";
  let settings: Settings = { ...BLANK_SETTINGS, description: "", ...readHardware(items) };
  for (const field of FIELDS) {
    const text = content.text(field.element);
    if (text !== undefined) settings = { ...settings, ...field.read(text) };
  }
  return {
    id: system?.text("@id"),
    settings: { ...settings, osType: OPERATING_SYSTEMS.has(osType) ? osType : "other" },
    nics: ofType(items, RESOURCE.nic).map(readNic),
    attachments: readAttachments(
      envelope.all("Section").flatMap((section) => section.all("Disk")),
      ofType(items, RESOURCE.disk),
    ),
  };
}

function ofType(items: Element[], type: number): Element[] {
  return items.filter((item) => item.number("ResourceType") === type);
}

function readHardware(items: Element[]): Partial<Settings> {
  const [cpu] = ofType(items, RESOURCE.cpu);
  const [video] = ofType(items, RESOURCE.video);
  const device = (name: string): Element | undefined =>
    items.find((item) => item.text("Type") === name || item.text("Device") === name);
  const rngSource = device("rng")?.all("SpecParams")[0]?.text("source");
  const source = ENUMS.RngSource.find((known) => known === rngSource);
  return {
    sockets: cpu?.number("num_of_sockets") ?? 1,
    cores: cpu?.number("cpu_per_socket") ?? 1,
    threads: cpu?.number("threads_per_cpu") ?? 1,
    memoryMb: ofType(items, RESOURCE.memory)[0]?.number("VirtualQuantity") ?? 0,
    usb: ofType(items, RESOURCE.usb)[0]?.text("UsbPolicy") === "ENABLED_NATIVE",
    videoType: ENUMS.VideoType.find((type) => type === video?.text("Device")),
    monitors: video?.number("VirtualQuantity") ?? 1,
    graphics: ENUMS.GraphicsType.filter(device),
    serialConsole: device("console") !== undefined,
    soundcard: device("sound") !== undefined,
    virtioScsi: device("virtio-scsi") !== undefined,
    tpm: device("tpm") !== undefined,
    rng: source && { source },
  };
}

function readNic(item: Element): OvfNic {
  return {
    id: item.text("InstanceId") ?? "",
    name: item.text("Name") ?? "",
    interface: NIC_INTERFACES[item.number("ResourceSubType") ?? -1] ?? "virtio",
    mac: item.text("MACAddress") || undefined,
    linked: item.text("Linked") !== "false",
    plugged: item.text("IsPlugged") !== "false",
    networkName: item.text("Connection") || undefined,
    profileName: item.text("OtherResourceType") || undefined,
  };
}

/** Every layer has a `Disk` element, whose `fileRef` is `<disk id>/<image id>`. */
function readAttachments(layers: Element[], items: Element[]): AttachmentRecord[] {
  const byDisk = new Map<string, AttachmentRecord>();
  for (const layer of layers) {
    const [diskId = ""] = (layer.text("@fileRef") ?? "").split("/");
    const item = items.find((candidate) => candidate.text("HostResource")?.startsWith(diskId));
    byDisk.set(diskId, {
      diskId,
      interface:
        ENUMS.DiskInterface.find((name) => DISK_INTERFACES[name] === layer.text("@disk-interface")) ?? "virtio",
      active: item?.text("IsPlugged") !== "false",
      bootable: layer.text("@boot") === "true",
      readOnly: layer.text("@read-only") === "true",
      passDiscard: layer.text("@pass-discard") === "true",
      usesScsiReservation: false,
    });
  }
  return [...byDisk.values()];
}
