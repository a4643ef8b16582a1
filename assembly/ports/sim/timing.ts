// Transfer timing, in picoseconds.
import { Agreement } from "../port";

/** Deskew delay plus cable skew: data before an asynchronous REQ. */
export const ASYNC_SETUP: u32 = 55_000;

/** The factors from 09h to 0Ch are not multiples of 4 ns. */
const FIRST_FACTOR: u32 = 0x09;
const FASTEST_PERIODS: StaticArray<u32> = [12_500, 25_000, 30_300, 50_000];

/** From one transfer to the next; 0 if asynchronous. */
export function periodOf(agreement: Agreement): u32 {
  if (agreement.offset == 0) return 0;
  const index = agreement.periodFactor - FIRST_FACTOR;
  return index < (FASTEST_PERIODS.length as u32) ? FASTEST_PERIODS[index] : agreement.periodFactor * 4000;
}

/**
 * How long data leads a synchronous REQ edge. The rest of the period is hold time. Three eighths meets the setup and
 * hold times of SCSI-2 and of SPI-3 in every single-transition band.
 */
export function setupOf(period: u32, doubleTransition: bool): u32 {
  return doubleTransition ? period / 2 : (period * 3 + 7) / 8;
}
