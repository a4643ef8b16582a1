// "RAW:first:last" stands for those sectors of the card, in place of a file.
import { Text } from "../support/text";
import { Char, decimalOrHexIn, indexOf, NOT_A_NUMBER } from "../support/words";

const PREFIX = "RAW:";

export function isRange(path: Text): bool {
  return path.has(PREFIX, 0);
}

@final
export class Range {
  start: u64 = 0;
  /** One past the last sector. */
  end: u64 = 0;

  /** False unless the path has two numbers in order. */
  parse(path: Text): bool {
    const colon = indexOf(path, Char.Colon, PREFIX.length);
    const first = decimalOrHexIn(path, PREFIX.length, colon);
    const last = decimalOrHexIn(path, colon + 1, path.length);
    this.start = first;
    this.end = last + 1;
    return first != NOT_A_NUMBER && last >= first;
  }

  overlaps(other: Range): bool {
    return this.start < other.end && other.start < this.end;
  }
}
