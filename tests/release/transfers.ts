/** A disk's bytes, by the engine's image transfers and none of the provider's code. */
import { Agent, request } from "undici";
import type { Rest } from "../support/simulator";

type Send = (method: "GET" | "PUT", headers?: Record<string, string>, body?: Buffer) => Promise<Buffer>;

export async function transfer<Result>(
  { rest, caCertificate }: { rest: Rest; caCertificate: string },
  diskId: string,
  direction: "upload" | "download",
  work: (send: Send) => Promise<Result>,
) {
  const settings = `<disk id="${diskId}"/><direction>${direction}</direction><format>raw</format>`;
  const { id } = await rest.post("/imagetransfers", `<image_transfer>${settings}</image_transfer>`);
  const { transfer_url: url } = await rest.waitFor(`/imagetransfers/${id}`, ({ phase }) => phase === "transferring");
  const dispatcher = new Agent({ connect: { ca: caCertificate } });
  const result = await work(async (method, headers, body) => {
    const reply = await request(url, { dispatcher, method, headers, body });
    const bytes = Buffer.from(await reply.body.arrayBuffer());
    if (reply.statusCode >= 300) throw new Error(`${method} ${url} answered ${reply.statusCode}: ${bytes}`);
    return bytes;
  }).finally(() => dispatcher.close());
  await rest.post(`/imagetransfers/${id}/finalize`);
  await rest.waitFor(`/disks/${diskId}`, ({ status }) => status === "ok");
  return result;
}
