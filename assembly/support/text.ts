import { Bytes } from "./bytes";

const SPACE: u32 = 0x20;

/** Folds ASCII letters only. */
export function lowerCase(byte: u32): u32 {
  return byte - 0x41 < 26 ? byte + 0x20 : byte;
}

/** UTF-8 text of a fixed capacity, built without allocation. What does not fit is dropped, and `overflowed` set. */
@final
export class Text {
  readonly bytes: Bytes;
  length: i32 = 0;
  overflowed: bool = false;

  constructor(capacity: i32) {
    this.bytes = Bytes.allocate(capacity);
  }

  /** A copy of just the right size. Only at boot. */
  clone(): Text {
    return new Text(this.length).addText(this);
  }

  clear(): Text {
    this.length = 0;
    this.overflowed = false;
    return this;
  }

  addByte(byte: u32): Text {
    if (this.length < this.bytes.length) this.bytes[this.length++] = byte;
    else this.overflowed = true;
    return this;
  }

  addCodePoint(code: u32): Text {
    if (code < 0x80) return this.addByte(code);
    let trailing: u32 = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    this.addByte((0xff80 >> trailing) | (code >> (6 * trailing)));
    while (trailing-- > 0) this.addByte(0x80 | ((code >> (6 * trailing)) & 0x3f));
    return this;
  }

  /** Adds an ASCII literal. */
  add(literal: string): Text {
    for (let i = 0; i < literal.length; i++) this.addByte(literal.charCodeAt(i));
    return this;
  }

  addText(other: Text, from: i32 = 0, to: i32 = i32.MAX_VALUE): Text {
    for (let i = from, end = min(to, other.length); i < end; i++) this.addByte(other.bytes[i]);
    return this;
  }

  addNumber(value: u64): Text {
    if (value >= 10) this.addNumber(value / 10);
    return this.addByte(0x30 + ((value % 10) as u32));
  }

  addHex(value: u32, digits: i32): Text {
    while (digits-- > 0) this.addByte("0123456789ABCDEF".charCodeAt((value >> (4 * digits)) & 15));
    return this;
  }

  /** Whether an ASCII literal stands at `at`, in any letter case. */
  has(literal: string, at: i32): bool {
    if (at < 0 || at + literal.length > this.length) return false;
    for (let i = 0; i < literal.length; i++) {
      if (lowerCase(this.bytes[at + i]) != lowerCase(literal.charCodeAt(i))) return false;
    }
    return true;
  }

  is(literal: string): bool {
    return this.length == literal.length && this.has(literal, 0);
  }

  endsWith(literal: string): bool {
    return this.has(literal, this.length - literal.length);
  }

  /** Writes a fixed-width field, cut to fit or padded with spaces. */
  writeField(out: Bytes, at: i32, width: i32, alignRight: bool = false): void {
    const used = min(this.length, width);
    out.fill(at, width, SPACE);
    out.copyFrom(alignRight ? at + width - used : at, this.bytes, 0, used);
  }
}
