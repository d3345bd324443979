import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";

/** A loopback TCP relay that counts what passes, and can be cut or shut. */
export class Relay {
  port = 0;
  /** Bytes in both directions, TLS included. */
  bytes = 0;
  /** While false, every connection is reset, as by a firewall. */
  reachable = true;
  private trigger?: { at: number; run: () => void };
  private readonly sockets = new Set<Socket>();
  private readonly server = createServer({ noDelay: true }, (client) => {
    if (!this.reachable) return void client.resetAndDestroy();
    const upstream = connect({ port: this.targetPort, host: "127.0.0.1", noDelay: true });
    this.forward(client, upstream);
    this.forward(upstream, client);
  });

  private constructor(private readonly targetPort: number) {}

  static async to(targetPort: number) {
    const relay = new Relay(targetPort);
    await once(relay.server.listen(0, "127.0.0.1"), "listening");
    relay.port = (relay.server.address() as AddressInfo).port;
    return relay;
  }

  /** Runs `run` once, when that many more bytes have passed. */
  after(bytes: number, run: () => void) {
    this.trigger = { at: this.bytes + bytes, run };
  }

  /** Ends the open connections. New ones work unless `forGood`. */
  cut({ forGood = false } = {}) {
    this.reachable = !forGood;
    for (const socket of this.sockets) socket.destroy();
  }

  reset() {
    Object.assign(this, { bytes: 0, reachable: true, trigger: undefined });
  }

  close() {
    this.cut();
    this.server.close();
  }

  private forward(from: Socket, to: Socket) {
    this.sockets.add(from);
    from.on("error", () => to.destroy()).on("close", () => (this.sockets.delete(from), to.end()));
    from.on("data", (chunk) => {
      this.bytes += chunk.length;
      const { trigger } = this;
      if (!trigger || this.bytes < trigger.at) return;
      this.trigger = undefined;
      trigger.run();
    });
    from.pipe(to);
  }
}
