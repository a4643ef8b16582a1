// The simulator's address space. An access takes no simulated time, except where it says that it waits.

export const enum Register {
  /** Read: all lines, wired-OR. */
  Lines = 0x4000_0000,
  /** Write: the lines that we assert. */
  Drive = 0x4000_0004,
  /**
   * Read: as Lines, plus ALARM_DUE. Returns at once if another device has changed a line since the last read of
   * either register. Otherwise waits for the next thing that another device does, or for the alarm.
   */
  Next = 0x4000_0008,
  /** Read: 1 if DIFFSENS shows a single-ended cable. */
  SingleEnded = 0x4000_000c,

  /** Write: waits this many picoseconds. */
  Delay = 0x4000_0010,
  /** Write: sets the one alarm, this far from now. */
  AlarmPicoseconds = 0x4000_0014,
  AlarmMicroseconds = 0x4000_0018,
  /** Read: the time since power-on. */
  MicrosLow = 0x4000_001c,
  MicrosHigh = 0x4000_0020,

  /** Write: where in linear memory the burst device works, and on how many bytes. */
  BurstAddress = 0x4000_0030,
  BurstLength = 0x4000_0034,
  /** Write: the REQ period in picoseconds, 0 for asynchronous; plus BURST_WIDE. */
  BurstMode = 0x4000_0038,
  /**
   * Read: does whole, faultless handshakes of the current ST data phase, and gives the count of bytes moved. It stops
   * before any handshake that brings ATN, RST, bad parity or a stall, and may do none. REQ and ACK start and end false.
   */
  BurstRun = 0x4000_003c,

  /** Write: one byte of the log. A line feed ends the line. */
  Console = 0x4000_0040,
  /** Write: an Indicator. */
  Indicator = 0x4000_0044,
  /** Read: a bit for each button that is down. */
  Buttons = 0x4000_0048,
  /** Read: 1 if drives are to finish long work off the bus. */
  Shared = 0x4000_004c,

  /** Read: 1 if any drive has a fault. */
  AnyFault = 0x4000_0050,
  /** Write: the block or the opcode that the next question is about, and the count or the phase. */
  FaultSubjectLow = 0x4000_0054,
  FaultSubjectHigh = 0x4000_0058,
  FaultCount = 0x4000_005c,
  /** Write: an Occasion, an ID and a LUN, a byte each from the lowest. Read: the Mishap. */
  Fault = 0x4000_0060,
  /** Read: a word for each Detail. */
  FaultDetails = 0x4000_0070,

  /** The storage device has the 256 bytes from here. */
  Storage = 0x4000_0100,
}

export const ALARM_DUE: u32 = 1 << 31;
export const BURST_WIDE: u32 = 1 << 30;
