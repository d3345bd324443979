import { type Simulator, type SimulatorOptions, startSimulator } from "../../simulator";
import { Rest } from "./rest";

export { many, Rest, type RawReply, type Xml } from "./rest";

export interface TestOptions extends SimulatorOptions {
  /** Making, copying and removing a volume takes longer than all else. On a lab, a site that is marked as slow. */
  slowStorage?: boolean;
}

export interface TestSimulator extends Simulator {
  /** As the administrator, and unseen by the request log and the injected faults. */
  rest: Rest;
  /** The same as another account, such as `alice@staff`. */
  restAs(username: string): Rest;
  /** Finishes at once whatever the engine has under way. */
  settle(): void;
  /** `OVIRT_URL` and the rest. */
  env: Record<string, string>;
  /** Stands for a real engine, and lacks the simulator's controls. A test that uses one is skipped. */
  isReal?: boolean;
  /** The same with a token, which spares a real engine a login for each run. */
  tokenEnv?: Record<string, string>;
  /** Skips the test on a lab that lacks this. For a test whose set-up would harm such a lab's hosts. */
  requireOffer?(offer: "glusterVolumes"): void;
  /** A name that starts with this reaches a real engine as it is. */
  prefix?: string;
}

const SLOW_OPERATIONS = [
  ...["createDisk", "extendDisk", "copyDisk", "moveDisk", "convertDisk", "removeDisk", "finishRemoveVm"],
  ...["createSnapshot", "removeSnapshot", "createStatelessSnapshot", "rollBackStateless"],
  ...["createTemplate", "createVmDisks", "copyVmDisks", "cloneVmDisks", "exportVm", "importVm"],
];

let open: (options: TestOptions) => Promise<TestSimulator> = startLocalSimulator;

export function openSitesWith(opener: typeof open): void {
  open = opener;
}

/**
 * A simulator whose operations take a thousandth of their real time. Closing it fails if its own code threw. Under
 * `npm run test:engine` it is a site of the lab.
 */
export function startTestSimulator(options: TestOptions = {}): Promise<TestSimulator> {
  return open(options);
}

export async function startLocalSimulator({ slowStorage, ...options }: TestOptions = {}): Promise<TestSimulator> {
  const operationMs = Object.fromEntries(slowStorage ? SLOW_OPERATIONS.map((name) => [name, 400]) : []);
  const simulator = await startSimulator({ timeScale: 0.001, operationMs, ...options });
  const { url, username, password, caFile, engine } = simulator;
  const restAs = (user: string) =>
    new Rest((method, path, body, headers) => {
      const authorization = `Basic ${btoa(`${user}:${password}`)}`;
      return simulator.front({
        method,
        path: `/ovirt-engine/api${path}`,
        body,
        headers: { authorization, ...headers },
      });
    });
  return {
    ...simulator,
    rest: restAs(username),
    restAs,
    settle: () =>
      engine.clock.advance(
        Math.max(300_000 * engine.clock.timing.timeScale, ...Object.values(engine.clock.timing.operationMs)) * 2,
      ),
    env: { OVIRT_URL: url, OVIRT_USERNAME: username, OVIRT_PASSWORD: password, OVIRT_CAFILE: caFile },
    async close() {
      await simulator.close();
      if (engine.bugs.length > 0) throw engine.bugs[0];
    },
  };
}
