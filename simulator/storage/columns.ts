import { badRequest } from "../core";

/** Texts that only the database limits. The engine names neither the text nor the limit. */
export function assertStorable(...texts: [text: string | undefined, longest: number][]): void {
  if (texts.some(([text = "", longest]) => [...text].length > longest)) throw badRequest("Internal Engine Error");
}
