import { vms } from "../../simulator/inventory/vms/tables";
import type { Seen, Step } from "../lifecycle/table";
import { stoppedAndRunning } from "./steps";

const initialization = (xml: string) => `<vm><initialization>${xml}</initialization></vm>`;
const within = (fields: Record<string, string | undefined>) =>
  Object.fromEntries(Object.entries(fields).map(([path, value]) => [`initialization.${path}`, value]));

/** Text inputs, each as its element and a value. */
function texts(block: string, inputs: Record<string, [string, string]>): Step {
  const rows = Object.entries(inputs);
  return {
    set: Object.fromEntries(rows.map(([input, [, value]]) => [`${block}.${input}`, value])),
    seen: within(Object.fromEntries(rows.map(([, row]) => row))),
    drift: initialization(rows.map(([, [element]]) => `<${element}>tampered</${element}>`).join("")),
  };
}

/** No reply shows the password, so this looks at what the simulator stores. A real engine keeps that to itself. */
function storesPassword(password: string | undefined, hostName: string): Seen {
  return async ({ simulator, rest, id, path }) => {
    if (simulator.isReal) return expect((await rest.get(path)).initialization.host_name).toBe(hostName);
    const stored = vms(simulator.engine).get(id)?.settings.initialization;
    expect([stored?.root_password, stored?.host_name]).toEqual([password, hostName]);
  };
}

const eth0 = "nic_configurations.nic_configuration";

const cloudInit = stoppedAndRunning({
  title: "cloud-init",
  since: "4.0",
  inputs: () => ({ cloudInit: { password: "first" } }),
  steps: (): Step[] => [
    texts("cloudInit", {
      hostName: ["host_name", "web.example.com"],
      user: ["user_name", "admin"],
      timeZone: ["timezone", "Europe/Paris"],
      userData: ["custom_script", "runcmd:\n  - echo '<&>'\n"],
    }),
    { set: { "cloudInit.password": "second" }, seen: storesPassword("second", "web.example.com") },
    {
      set: {
        "cloudInit.sshKeys": ["ssh-ed25519 AAAA a", "ssh-ed25519 BBBB b"],
        "cloudInit.regenerateSshKeys": true,
        "cloudInit.dnsServers": ["192.0.2.53", "2001:DB8:0::53"],
        "cloudInit.dnsSearch": ["example.com"],
      },
      seen: within({
        authorized_ssh_keys: "ssh-ed25519 AAAA a\nssh-ed25519 BBBB b",
        regenerate_ssh_keys: "true",
        dns_servers: "192.0.2.53 2001:db8::53",
        dns_search: "example.com",
      }),
      drift: initialization(
        "<authorized_ssh_keys>ssh-rsa CCCC</authorized_ssh_keys><regenerate_ssh_keys>false</regenerate_ssh_keys><dns_servers/><dns_search>x</dns_search>",
      ),
    },
    {
      set: {
        "cloudInit.interfaces.eth0.address": "192.0.2.10/22",
        "cloudInit.interfaces.eth0.gateway": "192.0.2.1",
        "cloudInit.interfaces.eth0.ipv6Address": "2001:DB8::0010/64",
        "cloudInit.interfaces.eth0.ipv6Gateway": "2001:db8::1",
      },
      seen: within({
        [`${eth0}.ip.address`]: "192.0.2.10",
        [`${eth0}.ip.netmask`]: "255.255.252.0",
        [`${eth0}.ip.gateway`]: "192.0.2.1",
        [`${eth0}.ipv6.address`]: "2001:db8::10",
        [`${eth0}.ipv6.netmask`]: "64",
        [`${eth0}.ipv6.gateway`]: "2001:db8::1",
      }),
      drift: initialization(
        "<nic_configurations><nic_configuration><name>eth0</name><on_boot>true</on_boot><boot_protocol>dhcp</boot_protocol></nic_configuration></nic_configurations>",
      ),
    },
    {
      set: { "cloudInit.interfaces.eth0": {} },
      seen: within({
        [`${eth0}.boot_protocol`]: "dhcp",
        [`${eth0}.ip`]: undefined,
        [`${eth0}.ipv6_boot_protocol`]: "none",
      }),
    },
    {
      set: { "cloudInit.networkProtocol": "eni" },
      seen: within({ cloud_init_network_protocol: "eni" }),
      drift: initialization("<cloud_init_network_protocol>openstack_metadata</cloud_init_network_protocol>"),
    },
    {
      set: { "cloudInit.interfaces": undefined, "cloudInit.sshKeys": undefined, "cloudInit.userData": undefined },
      seen: within({ nic_configurations: undefined, authorized_ssh_keys: undefined, custom_script: undefined }),
    },
    {
      set: { "cloudInit.user": "root" },
      seen: storesPassword("second", "web.example.com"),
      drift: "<vm><initialization/></vm>",
      drifts: ["cloudInit"],
    },
    { set: { "cloudInit.password": undefined }, seen: storesPassword(undefined, "web.example.com") },
    { set: { cloudInit: undefined }, seen: within({ host_name: undefined, user_name: undefined }) },
  ],
});

const sysprep = stoppedAndRunning({
  title: "ignition and sysprep",
  since: "4.4",
  inputs: () => ({ os: { type: "rhcos_x64" } }),
  steps: (): Step[] => [
    texts("ignition", {
      hostName: ["host_name", "core"],
      config: ["custom_script", '{"ignition":{"version":"3.2.0"}}'],
    }),
    {
      set: {
        ignition: undefined,
        "os.type": "windows_2012R2x64",
        "sysprep.password": "first",
        "sysprep.hostName": "WIN",
      },
      seen: { "initialization.host_name": "WIN", "initialization.custom_script": undefined },
    },
    texts("sysprep", {
      hostName: ["host_name", "WEB1"],
      domain: ["domain", "corp.example.com"],
      organizationalUnit: ["active_directory_ou", "OU=Web"],
      organization: ["org_name", "Example"],
      user: ["user_name", "joiner"],
      licenseKey: ["windows_license_key", "AAAAA-BBBBB"],
      timeZone: ["timezone", "Romance Standard Time"],
      inputLocale: ["input_locale", "fr-FR"],
      uiLanguage: ["ui_language", "en-US"],
      systemLocale: ["system_locale", "en-GB"],
      userLocale: ["user_locale", "de-DE"],
      answerFile: ["custom_script", "<unattend/>"],
    }),
    { set: { "sysprep.password": "second" }, seen: storesPassword("second", "WEB1") },
  ],
});

export const cases = [...cloudInit, ...sysprep];
