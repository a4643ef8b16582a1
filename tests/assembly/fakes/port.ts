// The port of every spec. It has no wires and no clock, but a host that plays its part of one connection at a time.
import { Detail, Mishap, Occasion } from "../../../assembly/ports/faults";
import { Agreement, BlockDevice, FullPort, Indicator, Io, Line, Outcome, Phase } from "../../../assembly/ports/port";
import { Bytes } from "../../../assembly/support/bytes";
import { Text } from "../../../assembly/support/text";
import { byteOf, hexOf, wordsOf } from "./hex";

class NoCard extends BlockDevice {
  poll(): bool {
    return false;
  }
  read(_sector: u64, _count: i32, _address: usize): Io {
    return Io.NoCard;
  }
  write(_sector: u64, _count: i32, _address: usize): Io {
    return Io.NoCard;
  }
  commit(): Io {
    return Io.NoCard;
  }
}

/** One byte of a dialogue. After its digits, "^" raises ATN and "!" spoils the parity; "??" is any byte. */
class Handshake {
  constructor(
    readonly phase: string,
    readonly word: string,
    readonly lastOfStep: bool,
  ) {}
}

function nameOf(phase: Phase): string {
  if (phase & Line.MSG) return phase & Line.IO ? "MSG-IN" : "MSG-OUT";
  if (phase & Line.CD) return phase & Line.IO ? "STATUS" : "COMMAND";
  return phase & Line.IO ? "DATA-IN" : "DATA-OUT";
}

/** ports/index.ts takes this class where it exists. */
@global
// eslint-disable-next-line @typescript-eslint/no-unused-vars
class TestPort extends FullPort {
  slot: BlockDevice = new NoCard();
  now: u64 = 0;
  shared: bool = false;
  /** RST has come, and the firmware has not taken it. */
  reset: bool = false;
  /** What goes wrong on purpose, and the words of each Detail. */
  faults: ((occasion: Occasion, subject: u64, count: u32) => Mishap) | null = null;
  readonly details: u32[] = [0, 0, 0, 0];
  private severed: bool = false;
  private dialogue: Handshake[] = [];
  private departure: string = "";
  private selection: u32 = 0;
  private phase: Phase = Phase.DataOut;
  private atn: bool = false;
  private transferred: Outcome = Outcome.Done;

  constructor() {
    super();
    this.minPeriodFactor = 0x09;
    this.maxOffset = 127;
    this.chunkBytes = 1024;
  }

  /** "MSG-OUT 80; COMMAND 00*6; STATUS 00; MSG-IN 00", after these lines of a selection, or 0. RESET is a step too. */
  prepare(selection: u32, dialogue: string): void {
    const steps = dialogue.split(";");
    this.dialogue.length = 0;
    for (let s = 0; s < steps.length; s++) {
      const words = wordsOf(steps[s]);
      if (words.length == 1) this.dialogue.push(new Handshake(words[0], "", true));
      for (let i = 1; i < words.length; i++)
        this.dialogue.push(new Handshake(words[0], words[i], i == words.length - 1));
    }
    this.atn = selection != 0 && dialogue.startsWith("MSG-OUT");
    this.selection = selection | (this.atn ? Line.ATN : 0);
    this.departure = "";
  }

  /** Where the drive has left the dialogue, or "". */
  get verdict(): string {
    if (this.departure.length == 0 && this.dialogue.length) this.depart("BUS FREE");
    return this.departure;
  }

  lines(): u32 {
    return this.selection;
  }
  answerSelection(): Outcome {
    this.selection = 0;
    return Outcome.Done;
  }
  attention(): bool {
    return this.atn;
  }
  enterPhase(phase: Phase): void {
    this.phase = phase;
  }
  sendByte(byte: u32): Outcome {
    return this.handshake(hexOf(byte));
  }
  receiveByte(): Outcome {
    return this.handshake("");
  }

  startTransfer(data: Bytes, granule: i32, _agreement: Agreement): void {
    const inward = (this.phase & Line.IO) != 0;
    let at = 0;
    this.transferred = Outcome.Done;
    while (at < data.length && this.transferred != Outcome.Lost) {
      this.transferred = max(this.transferred, inward ? this.sendByte(data[at]) : this.receiveByte());
      if (!inward) data[at] = this.result;
      if (++at % granule == 0 && (this.atn || this.transferred != Outcome.Done)) break;
    }
    this.result = at;
  }
  finishTransfer(): Outcome {
    return this.transferred;
  }

  takeReset(): bool {
    const reset = this.reset;
    this.reset = false;
    return reset;
  }
  resetPending(): bool {
    return this.reset;
  }
  card(): BlockDevice {
    return this.slot;
  }
  micros(): u64 {
    return this.now;
  }
  idle(microseconds: u32): void {
    this.now += microseconds;
  }

  fault(occasion: Occasion, _id: i32, _lun: i32, subject: u64, count: u32): Mishap {
    const faults = this.faults;
    return faults ? faults(occasion, subject, count) : Mishap.None;
  }
  faultDetail(detail: Detail): u32 {
    return this.details[detail];
  }
  sever(): void {
    this.severed = true;
  }
  release(): void {
    this.severed = false;
  }

  // The drive wins each arbitration, and the host answers each reselection.
  watch(_mask: u32, _wanted: u32, _nanoseconds: u32): bool {
    return true;
  }
  holds(_mask: u32, _wanted: u32, _nanoseconds: u32): bool {
    return true;
  }
  start(): bool {
    return true;
  }
  isShared(): bool {
    return this.shared;
  }
  singleEndedCable(): bool {
    return false;
  }
  takeMissedSelection(): u32 {
    return 0;
  }
  buttons(): u32 {
    return 0;
  }
  transferGroupCrc(_data: Bytes, _agreement: Agreement): Outcome {
    return this.depart("a DT phase");
  }
  drive(_lines: u32): void {}
  delay(_nanoseconds: u32): void {}
  show(_indicator: Indicator): void {}
  print(_line: Text): void {}

  /** `sent` is the drive's byte, or "" if it asks for one. */
  private handshake(sent: string): Outcome {
    const next = this.dialogue.length ? this.dialogue[0] : null;
    if (next && next.phase == "RESET") {
      this.dialogue.shift();
      this.reset = true;
    }
    if (this.reset || this.severed || this.departure.length) return Outcome.Lost;
    const phase = nameOf(this.phase);
    if (!next || next.phase != phase || !(next.word.startsWith(sent) || next.word.startsWith("??"))) {
      return this.depart(phase + " " + sent);
    }
    this.dialogue.shift();
    this.result = byteOf(next.word);
    if (next.word.includes("^")) this.atn = true;
    else if (phase == "MSG-OUT") this.atn = !next.lastOfStep;
    return next.word.includes("!") ? Outcome.BadParity : Outcome.Done;
  }

  private depart(seen: string): Outcome {
    const wanted = this.dialogue.length ? this.dialogue[0].phase + " " + this.dialogue[0].word : "BUS FREE";
    this.departure = seen + " in place of " + wanted + ", with " + this.dialogue.length.toString() + " bytes to go";
    return Outcome.Lost;
  }
}
