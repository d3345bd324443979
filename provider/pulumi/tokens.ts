export const PACKAGE = "ovirt";

export function tokenOf(name: string): string {
  return `${PACKAGE}:index:${name}`;
}

/** `Vm` for `ovirt:index:Vm`. */
export function nameInToken(token: string): string {
  return token.slice(token.lastIndexOf(":") + 1);
}

/** A URN is `urn:pulumi:STACK::PROJECT::PARENT-TYPE$TYPE::NAME`. */
export function parseUrn(urn: string): { stack: string; token: string; name: string } {
  const [head = "", , types = "", ...name] = urn.split("::");
  return {
    stack: head.slice("urn:pulumi:".length),
    token: types.slice(types.lastIndexOf("$") + 1),
    name: name.join("::"),
  };
}
