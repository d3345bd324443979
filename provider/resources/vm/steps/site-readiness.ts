/** A VM refers only to its cluster, while its data center, hosts and their networks may be made in the same run. */
import { EngineError } from "../../../api";
import { anyOf, building, isDenied, kinds, pathOf, type Context } from "../../../lifecycle";
import type { SomeVm } from "../inputs/block";

interface Step extends Context {
  wanted: SomeVm;
}

interface Lack {
  refusal: RegExp;
  awaited: string;
  isMended(step: Step, clusterId: string): Promise<boolean>;
}

async function dataCenterIsUp({ engine, directory }: Step, clusterId: string): Promise<boolean> {
  const id = await directory.holderOf(kinds.cluster, clusterId, kinds.dataCenter);
  return id !== undefined && (await engine.find("DataCenter", pathOf(kinds.dataCenter, id)))?.status === "up";
}

async function hostHasNetworks({ engine, directory, wanted }: Step, clusterId: string): Promise<boolean> {
  const profileIds = Object.values(wanted.nics ?? {}).flatMap(
    (nic) => (nic?.plugged !== false && nic?.vnicProfile) || [],
  );
  const profiles = await Promise.all(profileIds.map((id) => directory.known(kinds.vnicProfile, id)));
  const networkIds = profiles.flatMap((profile) => profile?.network?.id ?? []);
  const hosts = await engine.list("Host", "hosts", { search: "status=up" });
  for (const { id } of hosts.filter((host) => host.status === "up" && host.cluster?.id === clusterId)) {
    const attached =
      networkIds.length > 0 ? await engine.list("NetworkAttachment", `hosts/${id}/networkattachments`) : [];
    if (networkIds.every((wantedId) => attached.some(({ network }) => network?.id === wantedId))) return true;
  }
  return false;
}

const LACKS: Lack[] = [
  {
    refusal: /Unknown Data Center status|Storage Domain's status is|no active (data )?Storage Domain/i,
    awaited: "the data center to come up",
    isMended: dataCenterIsUp,
  },
  {
    refusal:
      /not have a defined architecture|no hosts to use|no available running Hosts|no host that satisfies|Network does not exist on the host/i,
    awaited: "a host with the VM's networks",
    isMended: hostHasNetworks,
  },
];

function isBuildingSite({ others }: Step): boolean {
  return others().some(anyOf(building("host"), building("domain")));
}

/** Tries first, which costs nothing on a site that is ready. After a refusal that the run may mend, waits and tries again. */
export async function onceSiteAllows<Result>(step: Step, attempt: () => Promise<Result>): Promise<Result> {
  const awaited = new Set<Lack>();
  let hasOutwaitedSite = false;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      const lack = error instanceof EngineError && LACKS.find(({ refusal }) => refusal.test(error.detail ?? ""));
      if (!lack || (awaited.has(lack) && hasOutwaitedSite)) throw error;
      // One host may be ready and not do, while another that will is still being installed.
      const isSecond = awaited.has(lack);
      hasOutwaitedSite ||= isSecond;
      awaited.add(lack);
      const probe = async (): Promise<boolean> =>
        isSecond
          ? !isBuildingSite(step)
          : lack
              .isMended(step, step.wanted.cluster ?? "")
              .catch((cause: unknown) => Promise.reject(isDenied(cause) ? error : cause));
      if (!(await step.waitForOthers(probe, `waiting for ${lack.awaited}`))) throw error;
    }
  }
}
