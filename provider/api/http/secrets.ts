import type { XmlElement } from "../xml/document";

/** Blanking a shorter text would garble every message, and so give it away. */
const SHORTEST_SECRET = 4;

/** Keeps what must not be shown, should the engine or a proxy quote it back. */
export class Secrets {
  private readonly forms = new Set<string>();

  add(secret: string | undefined): void {
    if (!secret || secret.length < SHORTEST_SECRET) return;
    const inForm = new URLSearchParams({ s: secret }).toString().slice(2);
    const inXml = secret.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
    for (const form of [secret, inForm, inXml, JSON.stringify(secret).slice(1, -1)]) this.forms.add(form);
  }

  addFrom({ name, text, children }: XmlElement): void {
    if (/password|^custom_script$/.test(name)) this.add(text);
    for (const child of children) this.addFrom(child);
  }

  hide(text: string): string {
    const longestFirst = [...this.forms].filter((form) => text.includes(form)).sort((a, b) => b.length - a.length);
    return longestFirst.reduce((hidden, form) => hidden.replaceAll(form, "[secret]"), text);
  }
}
