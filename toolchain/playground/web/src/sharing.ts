// A text as the fragment of an address, which a browser sends to no server.
import { deflate, inflate } from "./compression";

const PREFIX = "#text=";
/** A short link could otherwise unpack to more than the page can hold. */
export const LONGEST_TEXT = 1 << 20;

export async function toFragment(text: string): Promise<string> {
  const blob = new Blob([text]);
  if (blob.size > LONGEST_TEXT) {
    throw new Error(`it has more than ${LONGEST_TEXT >> 20} MiB`);
  }
  const binary = Array.from(await deflate(blob), (byte) => String.fromCharCode(byte)).join("");
  return PREFIX + btoa(binary).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

export async function fromFragment(fragment: string): Promise<string | undefined> {
  if (!fragment.startsWith(PREFIX)) {
    return undefined;
  }
  try {
    const binary = atob(fragment.slice(PREFIX.length).replaceAll("-", "+").replaceAll("_", "/"));
    const bytes = Uint8Array.from(binary, (character) => character.charCodeAt(0));
    return new TextDecoder().decode(await inflate(new Blob([bytes]), LONGEST_TEXT));
  } catch (cause) {
    throw cause instanceof RangeError ? cause : new Error("it is damaged, or has been cut short", { cause });
  }
}
