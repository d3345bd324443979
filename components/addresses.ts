import { isIPv4 } from "node:net";

const ADDRESS_BITS = 32;

function toNumber(address: string): number {
  return address.split(".").reduce((sum, octet) => sum * 256 + Number(octet), 0);
}

function toText(address: number): string {
  return [24, 16, 8, 0].map((shift) => (address >>> shift) & 255).join(".");
}

/** An IPv4 network whose hosts are numbered from 1. */
export class Subnet {
  readonly prefix: number;
  /** The number of the host just below the broadcast address. */
  readonly lastHost: number;
  private readonly base: number;

  constructor(readonly cidr: string) {
    const [, address = "", prefix] = /^([\d.]+)\/(\d{1,2})$/.exec(String(cidr).trim()) ?? [];
    this.prefix = Number(prefix);
    if (!isIPv4(address) || this.prefix < 1 || this.prefix > 30)
      throw new Error(`network.cidr is "${cidr}"; it takes an IPv4 network from /1 to /30, such as 192.0.2.0/24.`);
    const size = 2 ** (ADDRESS_BITS - this.prefix);
    this.base = toNumber(address);
    this.lastHost = size - 2;
    if (this.base % size !== 0) {
      const meant = `${toText(this.base - (this.base % size))}/${this.prefix}`;
      throw new Error(`network.cidr is "${cidr}", which is a host's address. Did you mean ${meant}?`);
    }
  }

  addressOf(host: number): string {
    return toText(this.base + host);
  }

  /** Undefined for what is no host of this network. */
  hostOf(address: string): number | undefined {
    const host = isIPv4(address) ? toNumber(address) - this.base : 0;
    return host >= 1 && host <= this.lastHost ? host : undefined;
  }
}
