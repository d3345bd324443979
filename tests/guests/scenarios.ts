/** The guests whose drives are recorded in `drives/`. Each boot after the first is an edit. */
import type { Json } from "../support/driver";

export interface Boot {
  /** The guest's set-up, and any other inputs of the VM. */
  declared: Json;
  /** What the guest does not get as declared. The preview must warn of each, and of nothing else. */
  lost?: string[];
  /** The one input that costs the guest all of those, and of which the preview warns in their place. */
  cause?: string;
}

export interface Scenario {
  os?: string;
  boots: Boot[];
}

const cloudInit = (declared: Json, ...lost: string[]): Boot => ({ declared: { cloudInit: declared }, lost });
const sysprep = (declared: Json, ...lost: string[]): Boot => ({ declared: { sysprep: declared }, lost });
const ignition = (hostName: string | undefined, config: Json, ...lost: string[]): Boot => ({
  declared: { ignition: { hostName, config: JSON.stringify(config) } },
  lost,
});

const unreadable = (declared: Json): Boot => ({
  ...cloudInit(declared, "user", "password", "regenerateSshKeys", "timeZone", "userData"),
  cause: "userData",
});

const disks = { root: { size: "1 GiB", storageDomain: "data" } };
const account = { user: "admin", password: "fake-password", timeZone: "Europe/Paris" };
const keys = ["ssh-ed25519 AAAAfake1 one@example.com", "ssh-rsa AAAAfake2 two\r\n\r\nssh-rsa AAAAfake3 three\r\n"];
const dns = { dnsServers: ["192.0.2.53", "2001:db8::53"], dnsSearch: ["example.com", "lab.example.com"] };
const ipv4 = { address: "192.0.2.10/22", gateway: "192.0.2.1" };
const ipv6 = { ipv6Address: "2001:db8::10/64", ipv6Gateway: "2001:db8::1" };
const eni = { networkProtocol: "eni" };

const windows = {
  hostName: "WEB1",
  domain: "corp.example.com",
  organizationalUnit: "OU=Web,DC=corp",
  organization: "Müller & <Söhne>",
  password: "fake<&>$1\\",
  timeZone: "Romance Standard Time",
  inputLocale: "fr-FR",
  uiLanguage: "en-US",
  systemLocale: "en-GB",
  userLocale: "de-DE",
};
const answerFile = "<unattend><ComputerName>$ComputerName$</ComputerName><Value>$AdminPassword$</Value></unattend>";

const version = { ignition: { version: "3.2.0" } };
const links = [{ path: "/etc/localtime", target: "/usr/share/zoneinfo/UTC" }];
const hostNameFile = { path: "/etc/hostname", contents: { source: "data:,other" } };

export const SCENARIOS: Record<string, Scenario> = {
  account: {
    boots: [
      cloudInit({ hostName: "web.example.com", ...account, sshKeys: keys, regenerateSshKeys: true }),
      cloudInit({ hostName: "db", user: "no", password: `fake: #'"é😀\\ `, timeZone: "UTC", sshKeys: [keys[0]] }),
      cloudInit({ password: "0123" }),
    ],
  },
  stateless: {
    boots: [
      { declared: { disks, cloudInit: { hostName: "kept" } } },
      { declared: { disks, stateless: true, cloudInit: { hostName: "edited" } } },
      { declared: { disks, stateless: true, cloudInit: { hostName: "edited" }, cpu: { cores: 2 } } },
    ],
  },
  "odd-passwords": {
    boots: [
      { ...cloudInit({ password: "=" }, "password", "regenerateSshKeys"), cause: "password" },
      cloudInit({ password: "1_0:30" }),
      cloudInit({ password: "RANDOM" }, "password"),
    ],
  },
  "number-passwords": {
    boots: [cloudInit({ password: "0_" }), cloudInit({ password: "1.5e+3" }), cloudInit({ password: "12_34." })],
  },
  interfaces: {
    boots: [
      cloudInit({
        ...dns,
        interfaces: {
          eth0: { ...ipv4, ...ipv6 },
          eth1: {},
          eth2: { address: "none", ipv6Address: "dhcp" },
          eth3: { address: "198.51.100.7/32" },
          eth4: { address: "none", ipv6Address: "2001:db8:1::7/128" },
          eth5: { address: "none" },
        },
      }),
      cloudInit({ ...dns, interfaces: { ens3: { ipv6Address: "dhcp" } } }),
      cloudInit({ interfaces: { ens3: ipv4 } }),
    ],
  },
  "interfaces-eni": {
    boots: [
      cloudInit({ ...eni, ...dns, interfaces: { eth0: ipv4, eth1: {} } }),
      cloudInit(
        { ...eni, interfaces: { eth0: { ...ipv4, ...ipv6 }, eth1: { ipv6Address: "autoconf" } } },
        "interfaces",
      ),
      cloudInit({ ...eni, interfaces: { eth0: ipv4, eth1: { address: "none" } } }, "interfaces"),
    ],
  },
  "dns-alone": {
    boots: [
      cloudInit(dns, "dnsServers", "dnsSearch"),
      cloudInit({ ...eni, ...dns }, "dnsServers", "dnsSearch"),
      cloudInit({ interfaces: { eth0: { address: "none" } } }, "interfaces"),
    ],
  },
  "user-data": {
    boots: [
      cloudInit({
        ...account,
        userData:
          "\uFEFF#cloud-config\r\npackages: [git]\r\nwrite_files:\r\n- path: /etc/motd\r\n  content: |\r\n    é <&>\r\n    ---\r\n",
      }),
      cloudInit({
        ...account,
        userData: "runcmd:\n  - echo hello\nssh_pwauth: false\ndisable_root: true\nusers:\n  - name: extra",
      }),
      cloudInit({ ...account, userData: "# nothing yet\n" }),
    ],
  },
  "user-data-collisions": {
    boots: [
      cloudInit(
        {
          ...account,
          hostName: "web",
          regenerateSshKeys: true,
          userData: "user: other\npassword: other\ntimezone: UTC\nssh_deletekeys: false\nhostname: other\n",
        },
        "hostName",
        "user",
        "password",
        "regenerateSshKeys",
        "timeZone",
      ),
      cloudInit(
        { ...account, userData: "chpasswd:\n  users:\n    - {name: root, password: other, type: text}\n" },
        "password",
      ),
      cloudInit(
        { password: "fake-password", sshKeys: [keys[0]], userData: "users:\n  - name: extra\n" },
        "password",
        "sshKeys",
      ),
    ],
  },
  "user-data-formats": {
    boots: [
      unreadable({ ...account, userData: "#!/bin/sh\necho hello\n" }),
      unreadable({ ...account, userData: "#cloud-config\n---\npackages: [git]\n" }),
      unreadable({ ...account, userData: '{"packages": ["git"]}' }),
    ],
  },
  "cloud-init-on-windows": { os: "windows_2012R2x64", boots: [cloudInit(account, "cloudInit")] },
  "cloud-init-on-coreos": { os: "rhcos_x64", boots: [cloudInit(account, "cloudInit")] },
  "sysprep-on-other": { boots: [sysprep({ hostName: "WEB1" }, "sysprep")] },
  "ignition-on-other": { boots: [ignition("core", version, "ignition")] },
  sysprep: { os: "windows_2012R2x64", boots: [sysprep(windows)] },
  "sysprep-ignored": {
    os: "windows_2012R2x64",
    boots: [
      sysprep(
        { hostName: "SIXTEEN-LETTERS1", user: "joiner", licenseKey: "FAKE1-FAKE2" },
        "hostName",
        "user",
        "licenseKey",
      ),
    ],
  },
  "sysprep-broken": { os: "windows_2012R2x64", boots: [sysprep({ password: "fake]]>" }, "password")] },
  "answer-file": {
    os: "windows_2012R2x64",
    boots: [sysprep({ hostName: "WEB1", password: "fake", timeZone: "UTC", answerFile }, "timeZone")],
  },
  "answer-file-broken": { os: "windows_2012R2x64", boots: [sysprep({ password: "fake&", answerFile }, "password")] },
  ignition: { os: "rhcos_x64", boots: [ignition("core", { ...version, storage: { links, files: [] } })] },
  "ignition-no-files": { os: "rhcos_x64", boots: [ignition("core", { ...version, storage: { links } }, "config")] },
  "ignition-own-name": {
    os: "rhcos_x64",
    boots: [ignition("core", { storage: { files: [hostNameFile] } }, "hostName", "config")],
  },
};
