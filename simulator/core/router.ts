import type { Reply } from "./replies";
import type { Request } from "./request";

export type Handler = (request: Request) => Reply | Promise<Reply>;

export interface Route {
  /** As registered: `vms/:vm/nics`. */
  pattern: string;
  handler: Handler;
  isAction: boolean;
}

export class RouteNode {
  readonly children = new Map<string, RouteNode>();
  readonly routes = new Map<string, Route>();
}

const PARAMETER = ":";

/** Paths are relative to the API's root, with `:name` for an id: `vms/:vm/nics/:nic`. */
export class Router {
  private readonly root = new RouteNode();

  get(pattern: string, handler: Handler): void {
    this.add("GET", { pattern, handler, isAction: false });
  }

  post(pattern: string, handler: Handler): void {
    this.add("POST", { pattern, handler, isAction: false });
  }

  put(pattern: string, handler: Handler): void {
    this.add("PUT", { pattern, handler, isAction: false });
  }

  delete(pattern: string, handler: Handler): void {
    this.add("DELETE", { pattern, handler, isAction: false });
  }

  /** A POST of an `<action>`. Its faults are wrapped in one. */
  action(pattern: string, handler: Handler): void {
    this.add("POST", { pattern, handler, isAction: true });
  }

  find(segments: string[]): RouteNode | undefined {
    let node: RouteNode | undefined = this.root;
    for (const segment of segments) node = node?.children.get(segment) ?? node?.children.get(PARAMETER);
    return node;
  }

  add(method: string, route: Route): void {
    let node = this.root;
    for (const segment of segmentsOf(route.pattern)) {
      const key = segment.startsWith(PARAMETER) ? PARAMETER : segment;
      const child = node.children.get(key) ?? new RouteNode();
      node.children.set(key, child);
      node = child;
    }
    if (node.routes.has(method)) throw new Error(`${method} ${route.pattern} is registered twice.`);
    node.routes.set(method, route);
  }
}

export function segmentsOf(path: string): string[] {
  return path.split("/").filter((segment) => segment !== "");
}

/** The names of the sub-collections and of the actions below a path. */
export function offersOf(node: RouteNode): { links: string[]; actions: string[] } {
  const named = [...node.children].filter(([name]) => name !== PARAMETER);
  return {
    links: named.filter(([, child]) => child.routes.has("GET")).map(([name]) => name),
    actions: named.filter(([, child]) => child.routes.get("POST")?.isAction).map(([name]) => name),
  };
}
