/** Lends a test one site of the lab, in the shape of a simulator. */
import { randomUUID } from "node:crypto";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Front, SimulatorOptions } from "../../simulator";
import { makeCertificates } from "../../simulator/http/certificates";
import { serve } from "../../simulator/http/server";
import type { TestOptions, TestSimulator } from "../support/simulator";
import { API, connectTo, restOver } from "./connection";
import { untilIdle } from "./idle";
import type { Lab } from "./lab-file";
import { builtInsOf } from "./names";
import { NotOffered } from "./not-offered";
import type { Offer, Sandbox } from "./sandbox";
import { Steward } from "./steward";

/** The tests log in with these, so that no output holds the real password. */
const [USERNAME, PASSWORD] = ["admin@internal", "password-of-the-lab"];
const ONLY_SIMULATED: (keyof SimulatorOptions)[] = ["engineVersion", "faults", "wrapFront"];

export const leasesIn = (folder: string) => join(folder, "leases");

async function lease({ sites, folder }: Lab, slow: boolean) {
  const fitting = sites.filter((site) => site.slow === slow);
  if (fitting.length === 0) throw new NotOffered(`a site with ${slow ? "slow" : "ordinary"} storage`);
  mkdirSync(leasesIn(folder), { recursive: true });
  for (;;) {
    for (const site of fitting) {
      const lock = join(leasesIn(folder), site.prefix);
      if (mkdirSync(lock, { recursive: true })) return { site, lock };
    }
    await sleep(1000);
  }
}

/** Puts the lab's logins in the place of the tests', in a login form and in Basic authentication. */
function withLogins(sandbox: Sandbox, env: Lab["env"]): Front {
  const real = (username: string, password: string) => {
    if (password !== PASSWORD) throw new NotOffered("an account that a wrong password does not lock");
    return username === USERNAME
      ? { username: env.OVIRT_USERNAME, password: env.OVIRT_PASSWORD }
      : sandbox.principals.login(username);
  };
  return async ({ headers, body, ...request }) => {
    const basic = /^Basic (.*)/.exec(headers.authorization ?? "")?.[1];
    if (basic) {
      const { username, password } = real(...(atob(basic).split(":") as [string, string]));
      headers = { ...headers, authorization: `Basic ${Buffer.from(`${username}:${password}`).toString("base64")}` };
    } else if (request.path.endsWith("/sso/oauth/token")) {
      const form = Object.fromEntries(new URLSearchParams(body));
      body = `${new URLSearchParams({ ...form, ...real(form.username, form.password) })}`;
    }
    return sandbox.front({ ...request, headers, body });
  };
}

export async function openSite(lab: Lab, options: TestOptions): Promise<TestSimulator> {
  const simulated = ONLY_SIMULATED.find((name) => options[name] !== undefined);
  if (simulated) throw new NotOffered(`the simulator's ${simulated}`);
  const { site, lock } = await lease(lab, options.slowStorage ?? false);
  const closing: (() => unknown)[] = [() => rmSync(lock, { recursive: true })];
  async function close() {
    const errors: unknown[] = [];
    for (const step of closing.splice(0).reverse()) await (async () => step())().catch((error) => errors.push(error));
    if (errors.length > 0) throw errors[0];
  }
  try {
    const engine = await connectTo(lab.env);
    closing.push(engine.close);
    const steward = new Steward(site, engine, await builtInsOf(engine.rest), lab.folder);
    const sandbox = await steward.lend(options.fresh);
    closing.push(() => steward.tidy());

    // `settle` cannot block, so the requests after it wait in its place.
    let [settled, correlationId] = [Promise.resolve(), randomUUID()];
    const passOn = withLogins(sandbox, lab.env);
    const front: Front = (request) => settled.then(() => passOn(request));
    const restWith = (authorization: string) =>
      restOver(front, () => ({ authorization, "correlation-id": correlationId }));

    const tls = await makeCertificates();
    const server = await serve(front, { take: () => undefined }, tls, {});
    closing.push(server.close);
    const [url, caFile] = [server.origin + API, join(lock, "ca.pem")];
    writeFileSync(caFile, tls.ca);
    const count = (ending: string) => server.requests.filter(({ path }) => path.endsWith(ending)).length;

    const offered = {
      ...{ url, caFile, username: USERNAME, password: PASSWORD, caCertificate: tls.ca, front, close },
      env: { OVIRT_URL: url, OVIRT_USERNAME: USERNAME, OVIRT_PASSWORD: PASSWORD, OVIRT_CAFILE: caFile },
      tokenEnv: { OVIRT_URL: url, OVIRT_TOKEN: engine.token, OVIRT_CAFILE: caFile },
      isReal: true,
      prefix: site.prefix,
      requests: server.requests,
      rest: restWith(`Bearer ${engine.token}`),
      restAs: (username: string) => restWith(`Basic ${btoa(`${username}:${PASSWORD}`)}`),
      openSessions: () => count("/sso/oauth/token") - count("/sso-logout"),
      addAccount: (name: string, groups: string[] = []) =>
        [name, ...groups].forEach((it) => sandbox.principals.require(it)),
      requireOffer: (offer: Offer) => sandbox.requireOffer(offer),
      settle() {
        const ofJobs = correlationId;
        correlationId = randomUUID();
        settled = settled.then(() => untilIdle(sandbox.unspelt, site.prefix, ofJobs));
        settled.catch(() => {});
      },
    };
    return new Proxy(offered, {
      get(target, name) {
        if (name in target || typeof name === "symbol" || name === "then") return Reflect.get(target, name);
        throw new NotOffered(`the simulator's ${name}`);
      },
    }) as TestSimulator;
  } catch (error) {
    await close();
    throw error;
  }
}
