import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

/** Starts a server program, and waits until `isReady` says so, given what it has logged. */
export async function startDaemon(command: string, args: string[], isReady: (log: string) => boolean) {
  const child = spawn(command, args, { stdio: ["ignore", "ignore", "pipe"] });
  let log = "";
  let failure: unknown;
  child.stderr.on("data", (text) => (log = (log + text).slice(-20_000)));
  child.on("error", (error) => (failure = error));
  child.on("close", () => (failure ??= new Error(`${command} ended: ${log}`)));
  while (!isReady(log)) {
    if (failure) throw failure;
    await sleep(5);
  }
  return child;
}

export async function stopDaemon(child: ChildProcess | undefined) {
  if (!child || child.exitCode !== null || child.signalCode !== null) return;
  child.kill();
  await once(child, "exit");
}
