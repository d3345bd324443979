import { z } from "zod";
import {
  choice,
  flag,
  GiB,
  integer,
  kinds,
  objectName,
  propertiesOf,
  reference,
  size,
  text,
  type ValuesOf,
} from "../../../lifecycle";
import { backings } from "./backings";

const { optional, output } = propertiesOf("StorageDomain");

export const properties = {
  name: optional(objectName("ascii", 50), {
    description: "The name, unique in the engine. Only an active domain can be renamed.",
    changeLimit: "conditional",
    path: "name",
  }),
  description: optional(text({ maxLength: 4000 }), {
    description: "What the domain is for, in letters and ASCII characters.",
    path: "description",
  }),
  comment: optional(text(), { description: "A free-form note.", path: "comment" }),
  type: optional(choice(["data", "iso", "export"]), {
    description: "What it holds: disks, ISO files or exported VMs. The last two need file storage.",
    path: "type",
    default: "data",
    change: "refuse",
    because: "Declare another domain of the new type.",
  }),
  dataCenter: optional(reference(kinds.dataCenter), {
    description: "The data center that it is attached to. Only an empty data domain can leave one.",
  }),
  sharedWith: optional(z.array(reference(kinds.dataCenter)), {
    description: "More data centers to attach an ISO domain to. Others are left alone.",
    shared: true,
  }),
  host: optional(reference(kinds.host), {
    description:
      "The host that creates and removes the domain; any working host of the data center stands in for it. " +
      "Refer to a `Host` resource here, so that the host is removed after the domain.",
    writeOnly: true,
  }),
  ...backings,
  state: optional(choice(["active", "maintenance"]), {
    description: "Whether the attached domain is in service. No running VM may use one that goes into maintenance.",
    engineDefault: "active",
  }),
  adopt: optional(flag(), {
    description:
      "Takes over a domain that the storage already holds, with its data. Without it, such storage is refused. " +
      "No other engine may still be using that domain.",
    writeOnly: true,
    default: false,
  }),
  overwriteLuns: optional(flag(), {
    description: "Uses LUNs even if they hold data, which is then lost.",
    writeOnly: true,
    default: false,
  }),
  formatOnDelete: optional(flag(), {
    description: "Erases the storage when the resource is deleted. Without it, the domain stays there, to be adopted.",
    writeOnly: true,
    default: false,
  }),
  wipeAfterDelete: optional(flag(), {
    description: "Whether a new disk that does not say otherwise is overwritten when it is deleted.",
    path: "wipe_after_delete",
    engineDefault: false,
  }),
  discardAfterDelete: optional(flag(), {
    description: "Whether a deleted disk's blocks are given back to the array. For iSCSI and Fibre Channel.",
    path: "discard_after_delete",
    engineDefault: false,
  }),
  backup: optional(flag(), {
    description: "Whether the data domain only stores VMs, which then cannot run from it.",
    path: "backup",
    engineDefault: false,
  }),
  lowSpaceWarningPercent: optional(integer({ min: 0, max: 100 }), {
    description: "The engine warns when less than this share is free.",
    path: "warning_low_space_indicator",
    engineDefault: 10,
  }),
  criticalSpace: optional(size({ engineUnit: GiB }), {
    description: "The engine refuses whatever needs space when less than this is free. In whole GiB.",
    path: "critical_space_action_blocker",
    engineDefault: 5 * GiB,
  }),
  status: output(text(), {
    description: "The status when it was last read, such as `active`, `inactive` or `unattached`.",
    changesWith: ["state", "dataCenter"],
  }),
  master: output(flag(), {
    description: "Whether it was its data center's master domain when it was last read.",
    path: "master",
    changesWith: ["state", "dataCenter"],
  }),
  available: output(size(), {
    description: "The free bytes when it was last read.",
    path: "available",
    always: false,
    changesWith: "any",
  }),
  used: output(size(), {
    description: "The used bytes when it was last read.",
    path: "used",
    always: false,
    changesWith: "any",
  }),
};

export type DomainValues = ValuesOf<typeof properties>;
