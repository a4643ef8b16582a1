// The EDC and the Reed-Solomon product code of ECMA-130, annex A, for images that hold only the user data.
import { Bytes } from "../../support/bytes";
import { At, TrackMode } from "./sector";

/** (x^16 + x^15 + x^2 + 1)(x^16 + x^2 + x + 1), least significant bit first. */
const EDC_POLYNOMIAL: u32 = 0xd801_8001;
/** x^8 + x^4 + x^3 + x^2 + 1. */
const FIELD_POLYNOMIAL: u32 = 0x11d;
/** The code sees two planes of bytes, even and odd, each with this many columns. */
const COLUMNS: i32 = 43;
const ROWS: i32 = 24;
const ROW_BYTES: i32 = 2 * COLUMNS;
const DIAGONAL_BYTES: i32 = 2 * (ROWS + 2);

const EDC_OF_NIBBLE = new StaticArray<u32>(16);
for (let nibble: u32 = 0; nibble < 16; nibble++) {
  let remainder = nibble;
  for (let bit = 0; bit < 4; bit++) remainder = (remainder >> 1) ^ (remainder & 1 ? EDC_POLYNOMIAL : 0);
  EDC_OF_NIBBLE[nibble] = remainder;
}

const OVER_ALPHA_PLUS_ONE = new StaticArray<u8>(256);
for (let value: u32 = 0; value < 256; value++) OVER_ALPHA_PLUS_ONE[timesAlpha(value) ^ value] = value as u8;

function timesAlpha(value: u32): u32 {
  return (value << 1) ^ (value & 0x80 ? FIELD_POLYNOMIAL : 0);
}

function writeEdc(sector: Bytes, from: i32, to: i32): void {
  let remainder: u32 = 0;
  for (let at = from; at < to; at++) {
    remainder ^= sector[at];
    remainder = (remainder >> 4) ^ EDC_OF_NIBBLE[remainder & 15];
    remainder = (remainder >> 4) ^ EDC_OF_NIBBLE[remainder & 15];
  }
  sector.setLe32(to, remainder);
}

/** Two bytes that make zero both the plain sum of a vector and its sum weighted by falling powers of alpha. */
function parityOf(sector: Bytes, first: i32, step: i32, symbols: i32): u32 {
  let plain: u32 = 0;
  let weighted: u32 = 0;
  for (let i = 0, at = At.Header + first; i < symbols; i++, at += step) {
    if (at >= At.ParityQ) at -= At.ParityQ - At.Header;
    plain ^= sector[at];
    weighted = timesAlpha(weighted ^ sector[at]);
  }
  const high: u32 = OVER_ALPHA_PLUS_ONE[timesAlpha(weighted) ^ plain];
  return (high << 8) | (high ^ plain);
}

function writeParity(sector: Bytes): void {
  for (let column = 0; column < ROW_BYTES; column++) {
    const parity = parityOf(sector, column, ROW_BYTES, ROWS);
    sector[At.ParityP + column] = parity >> 8;
    sector[At.ParityP + ROW_BYTES + column] = parity;
  }
  for (let diagonal = 0; diagonal < DIAGONAL_BYTES; diagonal++) {
    const parity = parityOf(sector, (diagonal >> 1) * ROW_BYTES + (diagonal & 1), ROW_BYTES + 2, COLUMNS);
    sector[At.ParityQ + diagonal] = parity >> 8;
    sector[At.ParityQ + DIAGONAL_BYTES + diagonal] = parity;
  }
}

/** Completes a sector of mode 1, or of mode 2 form 1, whose codes leave the header out. */
export function writeErrorCodes(sector: Bytes, mode: TrackMode): void {
  const header = sector.be32(At.Header);
  if (mode == TrackMode.Mode1) {
    writeEdc(sector, 0, At.Mode1Edc);
    sector.fill(At.Mode1Edc + 4, At.ParityP - At.Mode1Edc - 4);
  } else {
    writeEdc(sector, At.Body, At.Form1Edc);
    sector.setBe32(At.Header, 0);
  }
  writeParity(sector);
  sector.setBe32(At.Header, header);
}
