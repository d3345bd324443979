export const PACKAGE = "ovirt";

export function tokenOf(name: string): string {
  return `${PACKAGE}:index:${name}`;
}

/** `Vm` for `ovirt:index:Vm`. */
export function nameInToken(token: string): string {
  return token.slice(token.lastIndexOf(":") + 1);
}

/** A URN is `urn:pulumi:STACK::PROJECT::PARENT-TYPE$TYPE::NAME`. */
export function parseUrn(urn: string): { token: string; name: string } {
  const [, , types = "", ...name] = urn.split("::");
  return { token: types.slice(types.lastIndexOf("$") + 1), name: name.join("::") };
}
