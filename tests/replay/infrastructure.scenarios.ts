import type { Engine } from "../../simulator/core";
import type { Scenario } from "./harness";

const pause = (seconds: number) => (engine: Engine) => engine.clock.advance(seconds * 1000);

export const scenarios: Scenario[] = [
  { name: "datacenter" },
  { name: "datacenter-teardown" },
  { name: "datacenter-without-host" },
  { name: "cluster" },
  { name: "cluster-network" },
  { name: "host" },
  { name: "host-networking", before: { 31: pause(60) } },
  {
    name: "host-non-operational",
    except: [
      {
        lines: [5],
        paths: ["correlation_id"],
        reason: "The engine draws the correlation ids of its own commands at random.",
      },
    ],
  },
  { name: "network" },
  { name: "vnic-profile" },
  { name: "storage-domain", before: { 8: (engine) => engine.hostFailures.arm("mount") } },
  { name: "storage-iscsi-and-lun", before: { 29: pause(5) } },
  { name: "storage-local" },
  { name: "mac-pool" },
  { name: "qos" },
  { name: "quota" },
  { name: "site-network-before-host", before: { 7: pause(1) } },
  { name: "site-network-not-on-host" },
];
