/** What the engine stores for cloud-init, sysprep and Ignition. */
import { ENUMS } from "../../../model";
import type { Maker } from "./maker";
import { any, flags, type Members } from "./members";
import { TEXTS, texts } from "./values";

function guestNic(maker: Maker): Members {
  const ip = [
    {},
    { address: "192.0.2.5" },
    { gateway: "192.0.2.1" },
    { address: "192.0.2.5", netmask: "24", gateway: "" },
    { address: "192.0.2.5", netmask: "255.0.255.0", gateway: "192.0.2.1" },
    { address: "192.0.2.5/24", netmask: "255.255.255.0", gateway: "none" },
  ];
  const ipv6 = [undefined, { address: "2001:DB8:0:0::05", netmask: "64", gateway: "FE80::1" }, { address: "::" }];
  return {
    name: maker.one(["eth0", "eth0", "ens3.100", "Ethernet 2", "enx0123456789abcdef", ""]),
    on_boot: maker.chance(0.8),
    boot_protocol: maker.one([...ENUMS.BootProtocol, "static", undefined]),
    ip: maker.one(ip),
    ipv6_boot_protocol: maker.one([...ENUMS.BootProtocol, undefined, undefined]),
    ipv6: maker.one(ipv6),
  };
}

export function initialization(maker: Maker): Members {
  const oddities = [
    ...texts("user_name", "org_name", "domain", "active_directory_ou", "windows_license_key"),
    ...flags("regenerate_ssh_keys"),
    any("host_name", ["", "UPPER.example.com.", "a_b", "a b", "é", "x".repeat(64)]),
    any("root_password", ["", "secret"]),
    any("timezone", ["", "Mars/Olympus", "Europe/Paris", "Romance Standard Time"]),
    any("input_locale", ["en-US", "0409:00000409"]),
    any("dns_servers", ["", "192.0.2.1,192.0.2.2", " 2001:DB8::01  192.0.2.1 ", "localhost", "192.0.2.1 192.0.2.1"]),
    any("dns_search", ["a.example, b.example", "a.example a.example", "é"]),
    any("authorized_ssh_keys", ["\n", "ssh-rsa A a\r\n\r\n ssh-rsa A a ", "# none", "BEGIN PRIVATE KEY"]),
    any("custom_script", [...TEXTS, "#!/bin/sh\necho $$ ${HOME}\n", "---\na: b", '{"ignition":{}}', "<unattend/>"]),
    any("cloud_init_network_protocol", ENUMS.CloudInitNetworkProtocol),
  ];
  const nics = Array.from({ length: maker.one([0, 1, 1, 2]) }, () => guestNic(maker));
  return Object.assign(
    nics.length > 0 ? { "nic_configurations.nic_configuration": nics } : {},
    ...maker.some(oddities, 5).map((it) => maker.one(it)),
  );
}
