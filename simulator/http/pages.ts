import type { ErrorPage } from "../core";
import type { HttpReply } from "./messages";

/** The servlet container's error page. */
export function containerPage({ status, message, headers }: ErrorPage): HttpReply {
  const text = message.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
  return {
    status,
    headers: { "content-type": "text/html;charset=UTF-8", ...headers },
    body: `<html><head><title>Error</title></head><body>${text}</body></html>`,
  };
}

const TITLES = {
  400: "Bad Request",
  404: "Not Found",
  414: "Request-URI Too Long",
  417: "Expectation Failed",
  502: "Proxy Error",
  503: "Service Unavailable",
};

/** The error page of the proxy in front of the engine. */
export function proxyPage(status: keyof typeof TITLES): HttpReply {
  const title = TITLES[status];
  return {
    status,
    headers: { "content-type": "text/html; charset=iso-8859-1" },
    body:
      '<!DOCTYPE HTML PUBLIC "-//W3C//DTD HTML 4.01//EN" "http://www.w3.org/TR/html4/strict.dtd">\n' +
      `<html><head>\n<title>${status} ${title}</title>\n</head><body>\n<h1>${title}</h1>\n</body></html>\n`,
  };
}
