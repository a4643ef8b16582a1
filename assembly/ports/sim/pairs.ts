// On a wide bus the earlier byte of a pair is on DB7-0. After an odd count, the last pair has a pad byte.
import { Bytes } from "../../support/bytes";

export function loadPair(data: Bytes, at: i32): u32 {
  return at + 1 < data.length ? data.le16(at) : data[at];
}

export function storePair(data: Bytes, at: i32, lines: u32): void {
  if (at + 1 < data.length) data.setLe16(at, lines);
  else data[at] = lines;
}
