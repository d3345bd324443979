import { atLeast } from "../../api";
import { describeAll, orNone, type Context } from "../../lifecycle";

/** The VMs that have a NIC with this profile. Only for a warning, so an engine that cannot follow links tells of none. */
export async function vmsUsing({ engine }: Context, profileId: string | undefined): Promise<string[]> {
  if (!profileId || !atLeast(await engine.version(), "4.2")) return [];
  const vms = await orNone(engine.list("Vm", "vms", { follow: ["nics"] }));
  return describeAll(
    "VM",
    vms.filter(({ nics = [] }) => nics.some((nic) => nic.vnic_profile?.id === profileId)),
  );
}
