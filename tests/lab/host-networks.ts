/** A host keeps its networks when it leaves the engine, so the suite puts them back before then. */
import { many, type Rest } from "../support/rest";
import { filterChildren, idOf } from "./xml-text";

export interface FirstNetworks {
  nicId: string;
  attachmentId: string;
  addresses: string;
}

/** A new host has the management network alone. */
export async function firstNetworksOf(rest: Rest, host: string): Promise<FirstNetworks | undefined> {
  const { text, body } = await rest.request("GET", `${host}/networkattachments`);
  const [attachment] = many(body?.network_attachment);
  const addresses = /<ip_address_assignments>.*?<\/ip_address_assignments>/s.exec(text)?.[0] ?? "";
  return attachment && { nicId: attachment.host_nic.id, attachmentId: attachment.id, addresses };
}

export async function restoreNetworks(rest: Rest, host: string, { nicId, attachmentId, addresses }: FirstNetworks) {
  const links = async (collection: string, picks: (xml: string) => boolean) => {
    const found: string[] = [];
    filterChildren((await rest.request("GET", `${host}/${collection}`)).text, ({ name, xml }) => {
      if (picks(xml)) found.push(`<${name} id="${idOf(xml)}"/>`);
      return true;
    });
    return found.join("");
  };
  for (const { id } of await rest.list(`${host}/nics`))
    for (const label of await rest.list(`${host}/nics/${id}/networklabels`).catch(() => []))
      await rest.request("DELETE", `${host}/nics/${id}/networklabels/${label.id}`);
  const others = await links("networkattachments", (xml) => idOf(xml) !== attachmentId);
  const bonds = await links("nics", (xml) => xml.includes("<bonding>"));
  await rest.request(
    "POST",
    `${host}/setupnetworks`,
    `<action><removed_network_attachments>${others}</removed_network_attachments><removed_bonds>${bonds}</removed_bonds>` +
      `<modified_network_attachments><network_attachment id="${attachmentId}"><host_nic id="${nicId}"/>${addresses}` +
      "</network_attachment></modified_network_attachments><commit_on_success>true</commit_on_success></action>",
  );
}
