import { generate } from "selfsigned";

export interface Certificates {
  key: string;
  cert: string;
  ca: string;
}

/** A new CA, and its certificate for the loopback address. Elliptic keys, because RSA ones are slow to make. */
export async function makeCertificates(): Promise<Certificates> {
  const common = { keyType: "ec", algorithm: "sha256", notBeforeDate: new Date(Date.now() - 86_400_000) } as const;
  const authority = await generate([{ name: "commonName", value: "oVirt simulator CA" }], {
    ...common,
    extensions: [
      { name: "basicConstraints", cA: true, critical: true },
      { name: "keyUsage", keyCertSign: true, cRLSign: true, critical: true },
    ],
  });
  const server = await generate([{ name: "commonName", value: "localhost" }], {
    ...common,
    ca: { key: authority.private, cert: authority.cert },
    extensions: [
      { name: "basicConstraints", cA: false },
      { name: "extKeyUsage", serverAuth: true },
      {
        name: "subjectAltName",
        altNames: [
          { type: 2, value: "localhost" },
          { type: 7, ip: "127.0.0.1" },
        ],
      },
    ],
  });
  return { key: server.private, cert: server.cert, ca: `${authority.cert.trim()}\n` };
}
