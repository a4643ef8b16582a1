// The key=value text of login and text PDUs.
import { MAX_TEXT } from "./limits.js";
import { CONTINUE, type Pdu, ProtocolError } from "./pdu.js";

export type Keys = Map<string, string>;

/** Gathers the text of a request that may span several PDUs. */
export class KeyReader {
  private text = Buffer.alloc(0);

  /** Undefined while more is to come. */
  read(pdu: Pdu): Keys | undefined {
    this.text = Buffer.concat([this.text, pdu.data]);
    if (this.text.length > MAX_TEXT) throw new ProtocolError(`a request has more than ${MAX_TEXT} bytes of keys`);
    if (pdu.flags & CONTINUE) return undefined;
    const pairs = this.text.toString().split("\0").filter(Boolean);
    this.text = Buffer.alloc(0);
    return new Map(pairs.map(splitPair));
  }
}

function splitPair(pair: string): [string, string] {
  const at = pair.indexOf("=");
  if (at < 1) throw new ProtocolError("a request has text that is not key=value");
  return [pair.slice(0, at), pair.slice(at + 1)];
}

export function encodeKeys(pairs: Iterable<readonly [string, string]>): Buffer {
  return Buffer.from([...pairs].map(([key, value]) => `${key}=${value}\0`).join(""));
}
