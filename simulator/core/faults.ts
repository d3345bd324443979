/** A refusal. Handlers throw it; on an action route it goes out wrapped in `<action>` unless it is `bare`. */
export class Fault extends Error {
  bare = false;

  constructor(
    readonly status: number,
    readonly reason?: string,
    readonly detail?: string,
  ) {
    super(detail ?? reason ?? `HTTP ${status}`);
  }
}

/** A refusal by the servlet container or the proxy: an HTML page, not a `<fault>`. */
export class ErrorPage extends Error {
  constructor(
    readonly status: number,
    text: string,
    readonly headers: Record<string, string> = {},
  ) {
    super(text);
  }
}

/** Keeps a fault out of the `<action>` wrapper. */
export function bare(fault: Fault): Fault {
  fault.bare = true;
  return fault;
}

/** A command's failure: `[first, second]`. */
export function failed(status: number, ...messages: string[]): Fault {
  return new Fault(status, "Operation Failed", `[${messages.join(", ")}]`);
}

export function conflict(...messages: string[]): Fault {
  return failed(409, ...messages);
}

export function badRequest(...messages: string[]): Fault {
  return failed(400, ...messages);
}

export function forbidden(): Fault {
  return failed(403, "User is not authorized to perform this action.");
}

/** A query's failure, or an exception's text: no brackets. */
export function queryFailed(detail: string | undefined, status = 400): Fault {
  return new Fault(status, "Operation Failed", detail);
}

/** A broken text rule: `[size must be between 1 and 50, Attribute: _tag.name]`. */
export function invalidAttribute(message: string, attribute: string): Fault {
  return badRequest(message, `Attribute: ${attribute}`);
}

/** The addressed object is missing: 404 with no body. */
export function missing(): Fault {
  return bare(new Fault(404));
}

/** Something that the request refers to is missing. */
export function entityNotFound(hint: string): Fault {
  return new Fault(404, "Operation Failed", `Entity not found: ${hint}`);
}

/** `incomplete("Vm", "cluster.id|name", "add")` gives `Vm [cluster.id|name] required for add`. */
export function incomplete(type: string, fields: string, operation: string): Fault {
  return bare(new Fault(400, "Incomplete parameters", `${type} [${fields}] required for ${operation}`));
}

/** `mandatory("tag.name")`, the other shape of a missing field. */
export function mandatory(parameter: string): Fault {
  return inputInvalid(`Parameter '${parameter}' is mandatory but was not provided.`);
}

export function inputInvalid(detail: string): Fault {
  return bare(new Fault(400, "Input validation failed.", detail));
}

export function immutable(field: string): Fault {
  return new Fault(409, "Broken immutability constraint", `Attempt to set immutable field: ${field}`);
}

export function malformedId(id: string): Fault {
  return bare(new Fault(400, "Operation failed", `Invalid UUID string: ${id}`));
}

/** Behaviour that the engine has and the simulator lacks. */
export function notSimulated(what: string): Fault {
  return bare(new Fault(501, "Not implemented by the simulator", `The simulator does not implement ${what}.`));
}
