/** The real engine, as it is. */
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { Agent, request } from "undici";
import type { Front } from "../../simulator";
import { Rest } from "../support/rest";

export const API = "/ovirt-engine/api";
const FORM = { accept: "application/json", "content-type": "application/x-www-form-urlencoded" };
const OF_ONE_HOP = /^(host|connection|keep-alive|content-length|transfer-encoding|(accept|content)-encoding)$/;

/** The engine saves VMs' configurations on a domain at any time, and applies pending changes just after a stop. */
const CHORES = /running tasks on this Storage|OVF data is currently being updated|Cannot run VM\. VM is being updated/;

const passing = (headers: object): Record<string, string> =>
  Object.fromEntries(Object.entries(headers).filter(([name]) => !OF_ONE_HOP.test(name)));

/**
 * A list fails as a whole if anybody's domain or pool goes while it is read. Such a read is sent again, and so is a
 * request that meets the engine's chores.
 */
export const restOver = (front: Front, more: () => Record<string, string>) =>
  new Rest(async (method, path, body, headers) => {
    for (let attempt = 1; ; attempt++) {
      const reply = await front({ method, path: API + path, body, headers: { ...more(), ...headers } });
      const isTorn = method === "GET" && /^\/\w+(\?|$)/.test(path) && [404, 500].includes(reply.status);
      const isBusy = reply.status === 409 && CHORES.test(reply.body);
      if (isBusy && attempt < 30) await sleep(2000);
      else if (!isTorn || attempt >= 4) return reply;
    }
  });

export async function connectTo({ OVIRT_URL, OVIRT_USERNAME, OVIRT_PASSWORD, OVIRT_CAFILE }: Record<string, string>) {
  const { origin } = new URL(OVIRT_URL);
  const connect = { ca: OVIRT_CAFILE && readFileSync(OVIRT_CAFILE) };
  // Adding a host or a domain may block for many minutes.
  const dispatcher = new Agent({ connect, headersTimeout: 0 });
  const front: Front = async ({ method, path, headers, body }) => {
    const options = { method, headers: passing(headers), body: body || undefined, dispatcher };
    const reply = await request(origin + path, options);
    return { status: reply.statusCode, headers: passing(reply.headers), body: await reply.body.text() };
  };
  const post = (path: string, fields: Record<string, string>) =>
    front({
      method: "POST",
      path,
      headers: FORM,
      body: `${new URLSearchParams({ scope: "ovirt-app-api", ...fields })}`,
    });

  const login = { grant_type: "password", username: OVIRT_USERNAME, password: OVIRT_PASSWORD };
  const { access_token: token, error_description: said } = JSON.parse(
    (await post("/ovirt-engine/sso/oauth/token", login)).body,
  );
  if (!token) throw new Error(`The engine refused the login of ${OVIRT_USERNAME}: ${said}`);
  return {
    front,
    token: token as string,
    rest: restOver(front, () => ({ authorization: `Bearer ${token}` })),
    async close() {
      await post("/ovirt-engine/services/sso-logout", { token });
      await dispatcher.destroy();
    },
  };
}

export type Connection = Awaited<ReturnType<typeof connectTo>>;
