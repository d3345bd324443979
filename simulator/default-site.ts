import type { Engine } from "./core";
import { API_PATH } from "./core/hrefs";
import type { Front } from "./http/messages";
import { parseXml, type XmlElement } from "./xml/parse";

const SETTLING_MS = 900_000;

/** Gives the `Default` cluster a host and its data center a data domain, by the calls that an operator would make. */
export async function buildDefaultSite(engine: Engine, front: Front): Promise<void> {
  const headers = {
    authorization: `Basic ${Buffer.from(`admin@internal:${engine.password}`).toString("base64")}`,
    "content-type": "application/xml",
  };
  async function call(method: string, path: string, body = ""): Promise<XmlElement> {
    const reply = await front({ method, path: API_PATH + path, headers, body });
    if (reply.status >= 300) throw new Error(`The default site failed at ${method} ${path}: ${reply.body}`);
    if (method !== "GET") engine.clock.advance(SETTLING_MS);
    return parseXml(reply.body);
  }

  const dataCenter = (await call("GET", "/datacenters")).children[0]?.attributes.id;
  const cluster = (await call("GET", "/clusters")).children[0]?.attributes.id;
  await call("PUT", `/clusters/${cluster}`, "<cluster><cpu><type>Intel Nehalem Family</type></cpu></cluster>");
  await call(
    "POST",
    "/hosts",
    `<host><name>host1</name><address>host1.example.com</address><root_password>unused</root_password>
      <cluster id="${cluster}"/></host>`,
  );
  const domain = await call(
    "POST",
    "/storagedomains",
    `<storage_domain><name>data</name><type>data</type><host><name>host1</name></host>
      <storage><type>nfs</type><address>storage.example.com</address><path>/exports/default</path></storage>
    </storage_domain>`,
  );
  await call("POST", `/datacenters/${dataCenter}/storagedomains`, `<storage_domain id="${domain.attributes.id}"/>`);
}
