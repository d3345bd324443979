/** Whether the VM runs, and whether the provider may reboot it. */
import type { VmStatus } from "../../../../model";
import { choice, integer, propertiesOf, text } from "../../../lifecycle";

const { optional, output } = propertiesOf("Vm");

export const SHUTDOWN_SECONDS = 120;

const STATES: Partial<Record<VmStatus, "running" | "stopped" | "suspended">> = {
  up: "running",
  powering_up: "running",
  wait_for_launch: "running",
  migrating: "running",
  reboot_in_progress: "running",
  restoring_state: "running",
  powering_down: "running",
  down: "stopped",
  image_locked: "stopped",
  saving_state: "suspended",
  suspended: "suspended",
};

export const powerProperties = {
  state: optional(choice(["running", "stopped", "suspended"]), {
    description: "The power state to keep. Without it, power is left alone, and a new VM stays stopped.",
    read: ({ status }) => status && STATES[status],
    keepWhenRemoved: true,
  }),
  shutdownTimeout: optional(integer({ min: 0 }), {
    description: "The seconds that the guest gets to shut down before it is powered off.",
    default: SHUTDOWN_SECONDS,
    writeOnly: true,
  }),
  status: output(text(), {
    description: "The engine's status, such as `up`, `down` or `paused`.",
    path: "status",
    changesWith: ["state"],
  }),
  hostId: output(text(), {
    description: "The id of the host that runs the VM; empty while it is stopped.",
    path: "host.id",
    changesWith: ["state", "cluster", "placement"],
  }),
  rebootPolicy: optional(choice(["next_boot", "reboot", "fail"]), {
    description:
      "What to do with a change that a running VM cannot take: keep it for the next boot and list it in " +
      "`pendingChanges`, shut the VM down and start it again, or fail in the preview.",
    default: "next_boot",
    writeOnly: true,
  }),
};
