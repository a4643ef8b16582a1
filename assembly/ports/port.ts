// The whole hardware contract. A new board supplies one Port and one BlockDevice.
// @hot file
import { Bytes } from "../support/bytes";
import { Text } from "../support/text";
import { UsbController } from "./usb-controller";
import { Detail, Mishap, Occasion } from "./faults";

/** The bus as a word. 1 is asserted, whatever the level on the pin. */
export const enum Line {
  LowByte = 0xff,
  Data = 0xffff,
  DBP = 1 << 16,
  DBP1 = 1 << 17,
  BSY = 1 << 18,
  SEL = 1 << 19,
  ATN = 1 << 20,
  RST = 1 << 21,
  MSG = 1 << 22,
  CD = 1 << 23,
  IO = 1 << 24,
  REQ = 1 << 25,
  ACK = 1 << 26,
}

export const enum Phase {
  DataOut = 0,
  DataIn = Line.IO,
  Command = Line.CD,
  Status = Line.CD | Line.IO,
  DtDataOut = Line.MSG,
  DtDataIn = Line.MSG | Line.IO,
  MessageOut = Line.MSG | Line.CD,
  MessageIn = Line.MSG | Line.CD | Line.IO,
}

export const enum Outcome {
  Done,
  /** The bytes were taken, but at least one had wrong parity. */
  BadParity,
  /** The host's ACKs were more or fewer than the bytes, so some of these may be out of place. */
  Miscounted,
  /** RST came, or the host did not answer in time. The port has stopped; the caller releases the bus. */
  Lost,
}

export const enum Indicator {
  Off,
  Activity,
  NoCard,
  NoImage,
}

/** How one initiator and one target move data. */
@final
export class Agreement {
  /** The transfer period factor of SDTR and PPR. */
  periodFactor: u32 = 0;
  /** 0 is asynchronous. */
  offset: u32 = 0;
  wide: bool = false;
  doubleTransition: bool = false;
  informationUnits: bool = false;

  /** Back to narrow and asynchronous. */
  clear(): void {
    this.periodFactor = this.offset = 0;
    this.wide = this.doubleTransition = this.informationUnits = false;
  }
}

export abstract class Port {
  /** The fastest period factor and the largest offset that the REQ/ACK engine can keep. */
  minPeriodFactor: u32 = 0;
  maxOffset: u32 = 0;
  /** The most that one transfer moves. */
  chunkBytes: i32 = 0;
  /** How long a host may leave a handshake unanswered. 0 waits for RST. */
  hostTimeoutMs: u32 = 0;
  buttonCount: u32 = 0;
  /** The byte that `receiveByte` took, or the count that `finishTransfer` moved. */
  result: u32 = 0;

  /** Starts the clocks and sets up the pins, all off the bus. False if this is the wrong board: use only `idle`. */
  abstract start(): bool;
  /** Between connections: runs the chip beyond its rated clock, if the port offers that, or at it again. */
  overclock(_on: bool): void {}
  abstract card(): BlockDevice;
  abstract show(indicator: Indicator): void;
  /** A bit for each button that is down. */
  abstract buttons(): u32;
  /** A log line, for a console if there is one. */
  abstract print(line: Text): void;

  /** Only a board has these three. */
  usb(): UsbController {
    return unreachable();
  }
  /** The USB controller has news, or has been woken. Cheap. */
  usbCalls(): bool {
    return false;
  }
  /** Lets go of the bus, and starts afresh: the firmware, or the chip's own loader. */
  restart(_intoLoader: bool): void {}

  /** Since power-on. */
  abstract micros(): u64;
  /** Waits at least this long, unless RST comes. */
  abstract delay(nanoseconds: u32): void;
  /** Between connections: the time for housekeeping. May sleep until a line changes or USB calls, for so long. */
  abstract idle(microseconds: u32): void;

  /** Between connections: SEL, BSY, RST, the data bus with parity, and I/O where the board can see it. */
  abstract lines(): u32;
  /** The lines of a selection that began and ended unseen since the last call, or 0. */
  abstract takeMissedSelection(): u32;
  /** Whether RST has come since the last call. The port lets go of the bus at once, and is Lost until this call. */
  abstract takeReset(): bool;
  /** The same, but leaves it pending. Long work at the card asks this, which also shows a watchdog that it lives. */
  abstract resetPending(): bool;
  /** The DIFFSENS line shows a single-ended device or a reversed cable. */
  abstract singleEndedCable(): bool;

  /** Asserts BSY and waits for SEL to go false. */
  abstract answerSelection(): Outcome;
  /** ATN, while connected. */
  abstract attention(): bool;
  /** Sets MSG, C/D and I/O together, turns the data bus, and waits the delays that the standard puts before REQ. */
  abstract enterPhase(phase: Phase): void;
  /** BUS FREE. */
  abstract release(): void;

  /** One narrow asynchronous handshake. Both return with ACK false. */
  abstract sendByte(byte: u32): Outcome;
  abstract receiveByte(): Outcome;

  /**
   * Begins to move `data`, which is word-aligned unless it goes on from an early stop, in the direction of the phase.
   * There is no pause within `granule` bytes. The port may stop after any whole granule, for ATN or bad parity.
   * The card may be used until `finishTransfer`, which returns once every REQ has had its ACK.
   */
  abstract startTransfer(data: Bytes, granule: i32, agreement: Agreement): void;
  abstract finishTransfer(): Outcome;

  /** The size of the next chunk with which card and bus overlap best, after `done` bytes or with `left` to come. */
  chunkToSend(_done: u64): i32 {
    return this.chunkBytes;
  }
  chunkToTake(_left: u64, _first: bool, _agreement: Agreement): i32 {
    return this.chunkBytes;
  }
}

/** A port that drives each line by itself, as arbitration, SCAM and DT phases need. Builds with FULL_BUS have one. */
export abstract class FullPort extends Port {
  /** Asserts exactly these lines. */
  abstract drive(lines: u32): void;
  /** Waits until the lines of `mask` are as `wanted`. False if time runs out or RST comes. */
  abstract watch(mask: u32, wanted: u32, nanoseconds: u32): bool;
  /** Whether they stay so for this long, which is under 4 ms. False as soon as they do not. */
  abstract holds(mask: u32, wanted: u32, nanoseconds: u32): bool;
  /** Moves the pad and pCRC of a data group, with P_CRCA asserted. */
  abstract transferGroupCrc(data: Bytes, agreement: Agreement): Outcome;

  /** Hosts that know nothing of each other share the bus, so long work is not to be done on it. */
  isShared(): bool {
    return false;
  }

  /** Only a simulator makes things go wrong on purpose. Occasion says what the subject and the count are. */
  fault(_occasion: Occasion, _id: i32, _lun: i32, _subject: u64, _count: u32): Mishap {
    return Mishap.None;
  }
  faultDetail(_detail: Detail): u32 {
    return 0;
  }
  /** For Mishap.BusFree: lets go of the bus in the middle of a connection. Every transfer is Lost until `release`. */
  sever(): void {}
}

export const SECTOR_BYTES: i32 = 512;
export const HIGH_SPEED_MHZ: u32 = 50;

export const enum Io {
  Ok,
  NoCard,
  /** An error that retries did not mend, or a damaged file system. */
  Failed,
  ReadOnly,
  Full,
  NotFound,
}

/** The card. Addresses are word-aligned, and every wait is bounded. */
export abstract class BlockDevice {
  /** 0 while there is no card. */
  sectors: u64 = 0;
  serialNumber: u32 = 0;
  writable: bool = true;
  /** Rises each time that a card becomes ready: whatever was known of the card before is void. */
  generation: u32 = 0;
  /** How far the device may read beyond what it was asked for. */
  prefetchBytes: i32 = 8192;

  /** Between connections: notices a pulled card, or takes one short step of starting a new one. True while starting. */
  abstract poll(): bool;
  abstract read(sector: u64, count: i32, address: usize): Io;
  /** The memory is free on return, but the card may not hold the data until `commit`. */
  abstract write(sector: u64, count: i32, address: usize): Io;
  /** Returns once all earlier writes are on the card, or says that one failed. */
  abstract commit(): Io;
  /** Keeps this card at half of its high speed. */
  slowDown(): void {}
  /** As `commit`, and through the cache of a host that only simulates the card. */
  sync(): Io {
    return this.commit();
  }
}
