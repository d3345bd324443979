import { formatDuration, WaitTimeout } from "../../../api";
import { inputName } from "../../../lifecycle";
import type { VmUpdate } from "../inputs/block";
import { ADDRESS_SECONDS, FOLLOW, nicAddressesOf } from "../inputs/guest/addresses";

export async function awaitAddress({ engine, path, label, wanted }: VmUpdate): Promise<void> {
  if (!wanted.waitForAddress || wanted.state === "stopped" || wanted.state === "suspended") return;
  const timeoutMs = (wanted.addressTimeout ?? ADDRESS_SECONDS) * 1000;
  const hasAddress = async (): Promise<boolean> => {
    const vm = await engine.find("Vm", path, { follow: FOLLOW });
    return !vm || vm.status === "down" || vm.status === "suspended" || nicAddressesOf(vm).length > 0;
  };
  try {
    await engine.waitFor(hasAddress, { doing: `waiting for ${label} to report an address`, timeoutMs });
  } catch (error) {
    if (!(error instanceof WaitTimeout) || engine.signal.aborted) throw error;
    throw new Error(
      `The ${label} is running, but reported no address within ${formatDuration(timeoutMs)}. Check that ` +
        `qemu-guest-agent runs in the guest and that its network is configured, or raise ${inputName("addressTimeout")}.`,
      { cause: error },
    );
  }
}
