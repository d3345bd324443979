import { dispatch } from "../core/dispatch";
import type { Engine } from "../core/engine";
import { API_PATH } from "../core/hrefs";
import { ErrorPage, newId } from "../core";
import { segmentsOf } from "../core/router";
import { encode } from "../xml/encode";
import type { Front } from "./messages";

export function engineFront(engine: Engine): Front {
  const user = { id: newId(), name: "admin@internal-authz", isAdmin: true };
  return async ({ method, path, headers, body }) => {
    engine.clock.runDue();
    const url = new URL(path, engine.origin);
    const segments = segmentsOf(url.pathname.slice(API_PATH.length)).map(decodeURIComponent);
    const correlationId = headers["correlation-id"] ?? url.searchParams.get("correlation_id") ?? newId();
    try {
      const call = { method, segments, query: url.searchParams, headers, text: body, user, correlationId };
      const reply = await dispatch(engine, call);
      return { status: reply.status, headers: { ...reply.headers }, body: encode(engine.router, reply) };
    } catch (error) {
      if (!(error instanceof ErrorPage)) engine.reportBug(error);
      return { status: error instanceof ErrorPage ? error.status : 500, headers: {}, body: "<html/>" };
    }
  };
}
