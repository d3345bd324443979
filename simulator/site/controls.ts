/** What a test can do to the hosts and the storage behind the engine's back. Objects go by name or id. */
import type { Engine } from "../core";
import { site } from "../inventory/infrastructure/hardware";
import type { IscsiPortal, Named } from "../inventory/infrastructure/records";
import { domains, hosts, networks, volumes } from "../inventory/infrastructure/tables";
import { actual, attachmentOf } from "../network/host-networking/configuration";
import { boot, cutPower } from "./hosts/lifecycle";

function named<Row extends Named>(rows: Row[], key: string, kind: string): Row {
  const row = rows.find(({ id, name }) => id === key || name === key);
  if (!row) throw new Error(`The simulator has no ${kind} '${key}'.`);
  return row;
}

/** `path` or `address:path`. */
function isAt(location: string | undefined, place: string): boolean {
  return location === place || (location?.endsWith(`:${place}`) ?? false);
}

export class SiteControls {
  constructor(private readonly engine: Engine) {}

  /** The next installation of this host, or of any host, ends in `install_failed`. */
  failInstall(host?: string): void {
    this.engine.hostFailures.arm("installHost", { target: host });
  }

  /** The host at this address takes no other root password. */
  requireRootPassword(address: string, password: string): void {
    site(this.engine).rootPasswords.set(address, password);
  }

  /** Cuts the host's power and lets it boot. Its VMs die, and its uncommitted network changes are lost. */
  restartHost(host: string): void {
    const record = named(hosts(this.engine).all(), host, "host");
    const inMaintenance = record.status === "maintenance";
    cutPower(this.engine, record);
    boot(this.engine, record, inMaintenance);
  }

  /** Changes the network's MTU on the host itself. */
  putOutOfSync(host: string, network: string): void {
    const record = named(hosts(this.engine).all(), host, "host");
    const attached = networks(this.engine).filter(({ id }) => attachmentOf(record, id));
    const attachment = attachmentOf(record, named(attached, network, "attached network").id);
    const configured = attachment && actual(this.engine, record, attachment);
    if (configured) configured.mtu -= 100;
  }

  /** `place` is a path, or `address:path`. */
  setMountable(place: string, mountable: boolean): void {
    if (mountable) site(this.engine).unmountable.delete(place);
    else site(this.engine).unmountable.add(place);
  }

  /** The iSCSI portal at this address takes no other CHAP account. */
  requireChap(address: string, username: string, password: string): void {
    site(this.engine).chap.set(address, { username, password });
  }

  /** Hosts that log in at this address report another portal, which is the one that the engine stores. */
  reportPortalAs(address: string, reported: Partial<IscsiPortal>): void {
    site(this.engine).reportedPortals.set(address, reported);
  }

  /** Whether a domain at this path, `address:path` or LUN id was ever formatted. */
  wasFormatted(place: string): boolean {
    return site(this.engine).formatted.some((location) => isAt(location, place));
  }

  /** Whether a domain lies at this path, `address:path` or LUN id, known to the engine or not. */
  holdsDomain(place: string): boolean {
    return volumes(this.engine)
      .all()
      .some(({ location, lunIds }) => isAt(location, place) || lunIds.includes(place));
  }

  /** Copies a file into an ISO domain. */
  addIsoFile(domain: string, file: string): void {
    named(domains(this.engine).all(), domain, "storage domain").volume.files.push(file);
  }

  setAvailableBytes(domain: string, bytes: number): void {
    named(domains(this.engine).all(), domain, "storage domain").settings.available = bytes;
  }
}
