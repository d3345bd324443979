/** A local oVirt engine to test programs against. */
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { addAccount } from "./access/directory";
import { endSessions, openSessions } from "./access/sessions";
import type { Engine, EngineOptions } from "./core/engine";
import { API_PATH } from "./core/hrefs";
import { createEngine } from "./create-engine";
import { buildDefaultSite } from "./default-site";
import { makeCertificates } from "./http/certificates";
import { Faults, type RandomFaults } from "./http/fault-injection";
import { engineFront, restartEngine } from "./http/front";
import type { Front } from "./http/messages";
import { serve, type LoggedRequest, type ServerOptions } from "./http/server";
import { SiteControls } from "./site/controls";
import { coreVersionOf, versionedFront } from "./versions";
import { setGuest, type Guest } from "./vm/guest";
import { seedVms, type Fleet } from "./vm/seed";

export { type AimedFault, FAULT_KINDS, type FaultKind, type RandomFaults } from "./http/fault-injection";
export type { Engine, Front, LoggedRequest };
export type { HttpReply, HttpRequest } from "./http/messages";

export interface SimulatorOptions extends EngineOptions, ServerOptions {
  /** Starts as a new installation does, with no host and no storage. */
  fresh?: boolean;
  /** Injects faults at random from the start. */
  faults?: RandomFaults;
  /** Puts something between the server and the engine, such as a translation from another API version. */
  wrapFront?: (front: Front, engine: Engine) => Front;
}

export interface Simulator {
  url: string;
  username: string;
  password: string;
  caFile: string;
  caCertificate: string;
  /** Its `clock`, `hostFailures` and `locks` are controls. */
  engine: Engine;
  faults: Faults;
  /** Does things to the hosts and the storage behind the engine's back. */
  site: SiteControls;
  /** Every request that came over the network. Empty it to count afresh. */
  requests: LoggedRequest[];
  /** Calls the engine in process, past the log, the latency and the faults. */
  front: Front;
  peakConcurrency(): number;
  openSessions(): number;
  expireSessions(): void;
  /** Ends all sessions; the proxy answers 503 for that long. */
  restart(downMs?: number): void;
  /** Adds `name@profile` to a directory, with the same password. The default profile is `staff`. */
  addAccount(name: string, groups?: string[], profile?: string): void;
  /** Adds stopped VMs at once, each with a disk and a NIC, and returns their ids. */
  seedVms(fleet: Fleet): string[];
  /** Sets how the guest of a VM behaves, by name or id, or `*` for all. */
  setGuest(vm: string, guest: Partial<Guest>): void;
  /** Makes the running engine answer as another version, with its objects kept. */
  upgrade(version: string): void;
  close(): Promise<void>;
}

/** Operations take a twentieth of a real engine's time unless told otherwise. */
export const DEFAULT_TIME_SCALE = 0.05;

export async function startSimulator(options: SimulatorOptions = {}): Promise<Simulator> {
  checkOptions(options);
  const engine = createEngine({
    ...options,
    engineVersion: coreVersionOf(options.engineVersion),
    timeScale: options.timeScale ?? DEFAULT_TIME_SCALE,
  });
  const tls = (engine.tls = await makeCertificates());
  const front = engineFront(engine);
  if (!options.fresh) await engine.clock.inThePast(() => buildDefaultSite(engine, front));

  const faults = new Faults(engine);
  if (options.faults) faults.atRandom(options.faults);
  const versioned = versionedFront(engine, front, options.engineVersion);
  const server = await serve(options.wrapFront?.(versioned.front, engine) ?? versioned.front, faults, tls, options);
  engine.origin = server.origin;
  engine.onClose(server.close);

  const folder = await mkdtemp(join(tmpdir(), "ovirt-simulator-"));
  engine.onClose(() => rm(folder, { recursive: true, force: true }));
  const caFile = join(folder, "ca.pem");
  await writeFile(caFile, tls.ca);

  return {
    url: server.origin + (/^3\.[0-3]\b/.test(options.engineVersion ?? "") ? "/api" : API_PATH),
    username: "admin@internal",
    password: engine.password,
    caFile,
    caCertificate: tls.ca,
    engine,
    faults,
    site: new SiteControls(engine),
    requests: server.requests,
    front,
    peakConcurrency: server.peakConcurrency,
    openSessions: () => openSessions(engine).length,
    expireSessions: () => endSessions(engine),
    restart: (downMs = 0) => restartEngine(engine, downMs),
    addAccount: (name, groups, profile) => addAccount(engine, name, groups, profile),
    seedVms: (fleet) => seedVms(engine, fleet),
    setGuest: (vm, guest) => setGuest(engine, vm, guest),
    upgrade(version) {
      versioned.become(version);
      endSessions(engine);
    },
    close: () => engine.close(),
  };
}

function checkOptions({ timeScale, latencyMs, jitter, faults, operationMs = {} }: SimulatorOptions): void {
  const check = (name: string, value: number | undefined, max = Number.MAX_VALUE): void => {
    if (value === undefined || (value >= 0 && value <= max)) return;
    throw new Error(`${name} is ${value}; it takes a number ${max === 1 ? "from 0 to 1" : "of 0 or more"}.`);
  };
  check("timeScale", timeScale);
  check("latencyMs", latencyMs);
  check("jitter", jitter, 1);
  check("faults.rate", faults?.rate, 1);
  for (const [name, ms] of Object.entries(operationMs)) check(`operationMs.${name}`, ms);
}
