// The bytes of a phase as a script gives them. A recorded trace has millions, so each run is a single number.
import { InputError } from "../errors.js";
import type { Statement } from "./script.js";

export const ANY = 0x100;
export const BAD_PARITY = 0x200;
export const ATTENTION = 0x400;
const ONCE = 0x800;
const LONGEST_RUN = 2 ** 40;

const BYTE = /^(?:0x)?([0-9a-f]{2}|\?\?)([!^]*)(?:\*(\d+)([!^]*))?$/i;

/** A byte with its flags. */
export function codeOf(run: number): number {
  return run % ONCE;
}

export function countOf(run: number): number {
  return Math.floor(run / ONCE);
}

export class BytePattern {
  readonly runs: number[] = [];
  /** The lines that it was joined from, each with the offset of its first byte. */
  readonly lines: (Statement & { readonly offset: number })[] = [];
  length = 0;
  /** It ends in `...`. */
  open = false;

  constructor(readonly inbound: boolean) {}

  addLine(statement: Statement, words: readonly string[]): this {
    if (!words.length) throw new InputError("the line has no bytes");
    this.lines.push({ line: statement.line, text: statement.text, offset: this.length });
    for (const word of words) this.addWord(word);
    return this;
  }

  private addWord(word: string): void {
    if (this.open) throw new InputError(`"..." takes the rest of the phase, so "${word}" cannot follow it`);
    const rest = word === "..." || word === "…";
    if (!this.inbound && (rest || word.startsWith("??"))) {
      throw new InputError(`"${word}" is for bytes that the target sends; the initiator has to be told what to send`);
    }
    if (rest) this.open = true;
    else this.addBytes(word);
  }

  private addBytes(word: string): void {
    const [, value, marks, repeat = "1", lastMarks = ""] = BYTE.exec(word) ?? [];
    if (!value) throw new InputError(`"${word}" is not a byte; write two hex digits, as in 1f, 00*512, ?? or 5a!`);
    const count = Number(repeat);
    if (count < 1 || count > LONGEST_RUN) throw new InputError(`the count in "${word}" is out of range`);
    if (this.inbound && word.includes("!")) throw new InputError(`"${word}": only the initiator can spoil parity`);
    const code = (value === "??" ? ANY : parseInt(value, 16)) | flagsOf(marks);
    this.addRun(code, lastMarks ? count - 1 : count);
    if (lastMarks) this.addRun(code | flagsOf(lastMarks), 1);
  }

  private addRun(code: number, count: number): void {
    if (count) this.runs.push(code + count * ONCE);
    this.length += count;
  }
}

function flagsOf(marks: string): number {
  return (marks.includes("!") ? BAD_PARITY : 0) | (marks.includes("^") ? ATTENTION : 0);
}
