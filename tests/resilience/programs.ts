/** Draws a program, and its edits, from a seed. Every program drawn is one that a healthy engine accepts. */
import { createHash } from "node:crypto";
import type { Json } from "../support/driver";
import { Ref, type Program } from "./deployment";

const EDIT_CHANCE = 0.4;

/** Each choice is a function of the seed and its own key, so a change to one part of a program moves no other. */
export class Dice {
  constructor(
    private readonly seed: number,
    private readonly stage = 0,
  ) {}

  /** The same in every stage. */
  fixed<Option>(key: string, ...options: Option[]): Option {
    return options[Math.floor(this.roll(key) * options.length)]!;
  }

  /** Drawn again by some edits. */
  edited<Option>(key: string, ...options: Option[]): Option {
    return this.fixed(`${key} after ${this.edits(key)}`, ...options);
  }

  /** How many edits have touched this so far. */
  edits(key: string) {
    const stages = Array.from({ length: this.stage }, (_, stage) => this.roll(`${key} in ${stage}`));
    return stages.filter((roll) => roll < EDIT_CHANCE).length;
  }

  /** A part that about one program in `n` has, and that edits add and remove. */
  has(key: string, n: number) {
    return this.roll(key) < 1.25 / n && this.edited(key, true, true, true, true, false);
  }

  private roll(key: string) {
    return createHash("sha256").update(`${this.seed} ${key}`).digest().readUInt32BE() / 2 ** 32;
  }
}

class Draft {
  readonly program: Program = {};
  private dataCenter: Json = "Default";
  private cluster: Json = "Default";
  private domain: Json = "data";
  private profiles: Json[] = ["ovirtmgmt"];
  private readonly tags: Ref[] = [];
  private readonly vms: Ref[] = [];

  constructor(private readonly dice: Dice) {
    if (dice.fixed("site", true, false, false, false)) this.site();
    else if (dice.has("net", 4)) this.network(false);
    if (dice.has("tag", 2)) this.tags.push(this.named("Tag", "tag", {}));
    if (this.tags[0] && dice.has("subtag", 2)) this.tags.push(this.named("Tag", "subtag", { parent: this.tags[0] }));
    this.vms.push(this.vm("vm1"));
    if (dice.has("vm2", 2)) this.vms.push(this.vm("vm2"));
    if (dice.has("disk", 2)) this.disk();
    if (dice.has("template", 5)) this.template();
    if (dice.has("affinity", 6)) this.affinity();
    if (dice.has("access", 6)) this.access();
    if (dice.has("limits", 6)) this.limits();
  }

  private add(type: string, name: string, inputs: Json) {
    this.program[name] = { type, inputs };
    return new Ref(name);
  }

  /** With a generated name, or with one that edits may change. */
  private named(type: string, name: string, inputs: Json, renames = true) {
    const { dice } = this;
    const given = renames ? dice.edited(`${name} name`, name, name, `${name}-b`) : name;
    const description = dice.edited(`${name} description`, undefined, "one", "two & <three>");
    return this.add(type, name, { name: dice.fixed(`${name} naming`, given, undefined), description, ...inputs });
  }

  private site() {
    const dataCenter = (this.dataCenter = this.named("DataCenter", "dc", {}));
    const cluster = (this.cluster = this.named("Cluster", "cluster", { dataCenter }));
    const networks = this.dice.fixed("site net", true, false) ? [{ network: this.network(true), nic: "eth1" }] : [];
    const comment = this.dice.edited("host comment", "rack 1", "rack 2");
    const login = { address: "node.example.com", rootPassword: "root secret" };
    const host = this.add("Host", "host", { name: "node", cluster, comment, networks, ...login });
    const nfs = { address: "nas.example.com", path: "/exports/soak" };
    this.domain = this.named("StorageDomain", "domain", { dataCenter, host, nfs }, false);
  }

  private network(onHost: boolean) {
    const clusters = [{ cluster: this.cluster, required: false }];
    const network = this.named("Network", "net", { dataCenter: this.dataCenter, vlan: 100, clusters }, false);
    const extra = this.dice.has("profile", 2) ? [this.named("VnicProfile", "profile", { network })] : [];
    if (onHost) this.profiles.push(new Ref("net", "vnicProfileId"), ...extra);
    return network;
  }

  private vm(name: string) {
    const { dice, cluster, domain: storageDomain } = this;
    const hasSnapshots = name === "vm1" && dice.fixed("snapshots", true, false, false);
    const logs = { size: "1 GiB", storageDomain, onRemove: "delete" };
    const nic = (key: string) => ({ vnicProfile: dice.edited(`${name} ${key}`, ...this.profiles) });
    const vm = this.named("Vm", name, {
      cluster,
      memory: dice.edited(`${name} memory`, "1 GiB", "2 GiB"),
      cpu: { sockets: dice.edited(`${name} sockets`, 1, 2) },
      disks: {
        root: { size: `${1 + dice.edits(`${name} size`)} GiB`, storageDomain, bootable: true },
        ...(!hasSnapshots && dice.has(`${name} logs`, 3) && { logs }),
      },
      nics: { nic1: nic("nic1"), ...(dice.has(`${name} has nic2`, 3) && { nic2: nic("nic2") }) },
      tags: this.tags.filter((tag) => dice.edited(`${name} ${tag.name}`, true, false)),
      cloudInit: dice.fixed(`${name} init`, undefined, undefined, { hostName: name, password: "guest secret" }),
      state: dice.edited(`${name} state`, "running", "stopped"),
      rebootPolicy: "reboot",
    });
    if (hasSnapshots && dice.has("snapshot", 1))
      this.add("Snapshot", "snapshot", { vm, description: "before", disks: ["root"] });
    return vm;
  }

  private disk() {
    const { dice } = this;
    const size = `${1 + dice.edits("disk size")} GiB`;
    const disk = this.named("Disk", "disk", { storageDomain: this.domain, size });
    if (!dice.has("attachment", 1)) return;
    const vm = dice.edited("attached to", ...this.vms);
    this.add("DiskAttachment", "attachment", { vm, disk, active: dice.edited("active", true, true, false) });
  }

  private template() {
    const { dice, cluster, domain: storageDomain } = this;
    const vm = this.add("Vm", "seed", { cluster, disks: { base: { size: "1 GiB", storageDomain } }, state: "stopped" });
    const template = this.named("Template", "template", { vm });
    if (dice.has("copy", 1))
      this.named("Vm", "copy", { cluster, template, clone: dice.edited("clone", true, false), state: "stopped" });
    if (dice.has("pool", 3)) this.named("VmPool", "pool", { cluster, template, size: 1 + dice.edits("pool") }, false);
  }

  private affinity() {
    const members = (key: string) => this.vms.filter((vm) => this.dice.edited(`${key} ${vm.name}`, true, true, false));
    const vmsRule = { positive: true, enforcing: false };
    this.named("AffinityGroup", "group", { cluster: this.cluster, vmsRule, vms: members("group") });
    this.add("AffinityLabel", "label", { vms: members("label") });
  }

  private access() {
    const permits = this.dice.edited("permits", ["login"], ["login", "run_vm"], ["login", "stop_vm"]);
    const role = this.named("Role", "role", { permits });
    const user = this.add("User", "user", { name: "alice", domain: "staff-authz" });
    this.add("Permission", "permission", { role, user, vm: this.dice.edited("permitted", ...this.vms) });
  }

  private limits() {
    const { dice, dataCenter } = this;
    const qos = this.named("Qos", "qos", { dataCenter, type: "storage", maxIops: dice.edited("iops", 100, 200) });
    if (dice.has("quota", 2)) this.named("Quota", "quota", { dataCenter, vcpus: dice.edited("vcpus", 4, 8) });
    const ranges = [{ from: "02:00:00:00:00:00", to: dice.edited("macs", "02:00:00:00:00:10", "02:00:00:00:00:20") }];
    if (dice.has("macs", 2)) this.named("MacPool", "macs", { ranges });
    if (dice.has("diskProfile", 2)) this.named("DiskProfile", "diskProfile", { storageDomain: this.domain, qos });
  }
}

/** The program as it is after `edits` edits. */
export function drawProgram(seed: number, edits: number): Program {
  return new Draft(new Dice(seed, edits)).program;
}
