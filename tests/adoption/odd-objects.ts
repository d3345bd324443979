/** Objects that the engine takes, though a program could not declare them as new. All are made by raw REST. */
import type { Rest } from "../support/simulator";

export interface Home {
  rest: Rest;
  cluster: string;
  network: string;
}

export interface OddObject {
  title: string;
  resource: string;
  /** Gives the object's path. */
  make(home: Home): Promise<string>;
  /** An input that can change beside the odd one. */
  edit: object;
}

async function add(rest: Rest, collection: string, xml: string) {
  return `${collection}/${(await rest.post(collection, xml)).id}`;
}

function vm(title: string, settings: string): OddObject {
  return {
    title: `a VM with ${title}`,
    resource: "Vm",
    make: ({ rest, cluster }) =>
      add(
        rest,
        "/vms",
        `<vm><name>odd</name><cluster id="${cluster}"/><template><name>Blank</name></template>${settings}</vm>`,
      ),
    edit: { comment: "edited" },
  };
}

const guestNic = (settings: string) =>
  "<initialization><nic_configurations><nic_configuration><name>eth0</name><on_boot>true</on_boot>" +
  `${settings}</nic_configuration></nic_configurations></initialization>`;
const described = { description: "edited" };

const DHCP_WITH_GATEWAY = vm(
  "DHCP and a gateway",
  guestNic("<boot_protocol>dhcp</boot_protocol><ip><gateway>192.0.2.1</gateway></ip>"),
);
export const NO_MASK = vm(
  "an address that has no mask",
  guestNic("<boot_protocol>static</boot_protocol><ip><address>192.0.2.5</address><gateway>192.0.2.1</gateway></ip>"),
);

export const ODD_OBJECTS: OddObject[] = [
  DHCP_WITH_GATEWAY,
  NO_MASK,
  vm(
    "an Ignition script that is not JSON",
    "<os><type>rhcos_x64</type></os><initialization><custom_script>variant: fcos</custom_script></initialization>",
  ),
  vm(
    "a private key among its SSH keys",
    "<initialization><authorized_ssh_keys>BEGIN PRIVATE KEY</authorized_ssh_keys></initialization>",
  ),
  {
    title: "a role that has lost its last permit",
    resource: "Role",
    async make({ rest }) {
      const permits = '<permits><permit id="1300"/></permits>';
      const path = await add(
        rest,
        "/roles",
        `<role><name>odd</name><administrative>false</administrative>${permits}</role>`,
      );
      await rest.delete(`${path}/permits/1300`);
      return path;
    },
    edit: described,
  },
  {
    title: "a vNIC profile with a tab in its name",
    resource: "VnicProfile",
    make: ({ rest, network }) =>
      add(rest, "/vnicprofiles", `<vnic_profile><name>odd&#9;one</name><network id="${network}"/></vnic_profile>`),
    edit: described,
  },
];
