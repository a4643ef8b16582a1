// The 2352 bytes of a CD sector, as ECMA-130 and the XA extension lay them out.
import { Bytes } from "../../support/bytes";

export const RAW_SECTOR_BYTES: i32 = 2352;
export const USER_BYTES: i32 = 2048;
export const SUBCHANNEL_BYTES: i32 = 96;

/** Where the fields start. */
export const enum At {
  Header = 12,
  Mode = 15,
  /** The user data of mode 1, or the subheader of mode 2. */
  Body = 16,
  Submode = 18,
  FormData = 24,
  Mode1Edc = 2064,
  Form1Edc = 2072,
  ParityP = 2076,
  ParityQ = 2248,
}

export const enum TrackMode {
  Audio,
  Mode1,
  Mode2,
}

/** As the expected sector type of READ CD counts. */
export const enum SectorType {
  Any,
  Audio,
  Mode1,
  Mode2Formless,
  Mode2Form1,
  Mode2Form2,
}

const SUBMODE_DATA: u32 = 0x08;
const SUBMODE_FORM_2: u32 = 0x20;
const SYNC: StaticArray<u8> = [0x00, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x00];

export const FRAMES_PER_SECOND: u32 = 75;
/** Block 0 lies two seconds into the disc. */
export const FIRST_FRAME: u32 = 2 * FRAMES_PER_SECOND;

/** Minutes, seconds and frames, a byte each. An image of a DVD goes past what they can say. */
export function toMsf(frames: u32): u32 {
  const seconds = frames / FRAMES_PER_SECOND;
  return seconds >= 256 * 60
    ? 0xff_3b_4a
    : ((seconds / 60) << 16) | ((seconds % 60) << 8) | (frames % FRAMES_PER_SECOND);
}

export function fromMsf(minutes: u32, seconds: u32, frames: u32): u32 {
  return (minutes * 60 + seconds) * FRAMES_PER_SECOND + frames;
}

/** Each of the low three bytes as two decimal digits. */
export function toBcd(bytes: u32): u32 {
  let digits: u32 = 0;
  for (let shift = 0; shift < 24; shift += 8) {
    const value = (bytes >> shift) & 0xff;
    digits |= ((((value / 10) << 4) | (value % 10)) & 0xff) << shift;
  }
  return digits;
}

export function startsWithSync(sector: Bytes): bool {
  for (let i = 0; i < SYNC.length; i++) if (sector[i] != SYNC[i]) return false;
  return true;
}

export function writeHeader(sector: Bytes, lba: u32, mode: TrackMode): void {
  sector.copyTable(0, SYNC);
  sector.setBe24(At.Header, toBcd(toMsf(lba + FIRST_FRAME)));
  sector[At.Mode] = mode;
}

/** The subheader of plain data in form 1, which is there twice. */
export function writeSubheader(sector: Bytes): void {
  sector.setBe32(At.Body, SUBMODE_DATA << 8);
  sector.setBe32(At.Body + 4, SUBMODE_DATA << 8);
}

export function typeOf(sector: Bytes, mode: TrackMode): SectorType {
  if (mode != TrackMode.Mode2) return mode == TrackMode.Audio ? SectorType.Audio : SectorType.Mode1;
  return sector[At.Submode] & SUBMODE_FORM_2 ? SectorType.Mode2Form2 : SectorType.Mode2Form1;
}
