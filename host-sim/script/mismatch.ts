import { FailureError } from "../errors.js";
import type { Statement } from "./script.js";

const LONGEST_LINE = 240;

/** The target did not do what a line of a script says. */
export class Mismatch extends FailureError {
  readonly line: number;
  readonly expected: string;

  constructor(
    statement: Statement,
    readonly actual: string,
    readonly reason?: string,
  ) {
    const { text } = statement;
    const expected = text.length > LONGEST_LINE ? `${text.slice(0, LONGEST_LINE)} (and more)` : text;
    super(`expected ${expected}, actual ${actual}${reason ? `: ${reason}` : ""}`);
    this.line = statement.line;
    this.expected = expected;
  }
}
