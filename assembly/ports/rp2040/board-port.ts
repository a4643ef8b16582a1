import { CHUNK_BYTES } from "../../support/limits";
import { Bytes } from "../../support/bytes";
import { Text } from "../../support/text";
import { write32 } from "../mmio";
import { narrowLines, narrowParityHolds } from "../parity";
import { Agreement, BlockDevice, Indicator, Line, Outcome, Phase, Port } from "../port";
import { Delay } from "../timing";
import { flipPins, isHigh, levels, makeInputs, makeOutputs, raisePins } from "./chip/gpio";
import { jmp, Level, mov, movInverted, Operand, set, shiftOut, When } from "./chip/pio-assembler";
import { clearFlag, Shift, wrap } from "./chip/pio";
import { Register } from "./chip/registers";
import { microsSincePowerOn, now, pauseNanoseconds, since } from "./chip/time";
import { feedWatchdog } from "./chip/watchdog";
import { Blinks, led } from "./led";
import { powerOn } from "./power-on";
import { At, Flag, REQ_OFF } from "./scsi/programs";
import {
  dataOfPins,
  hostMayAnswer,
  linesOfPins,
  mayDrive,
  PHASE_PINS,
  pinsOfData,
  pinsOfPhase,
  resetLatched,
} from "./scsi/signals";
import { FAST_20, transfer } from "./scsi/transfer";
import { readAhead } from "./sd/read-ahead";
import { SdCard } from "./sd/sd-card";
import {
  BUS_PIO,
  DATA_PIN_COUNT,
  dataLane,
  DIRECTION_DRIVE,
  DIRECTION_LISTEN,
  parityLane,
  Pin,
  requester,
} from "./wiring";

const MAX_OFFSET: u32 = 15;

const SELECTION_PINS: u32 = (1 << Pin.SelOrCd) | (1 << Pin.BsyOrMsg);
/** SEL without BSY. */
const SELECTING: u32 = 1 << Pin.BsyOrMsg;
const DATA_PINS: u32 = ((1 << DATA_PIN_COUNT) - 1) << Pin.Db0;
/** The first chunk of DATA IN is small, so that the bus need not wait for a whole one to come from the card. */
const FIRST_CHUNK_BYTES: i32 = 2048;
/** A handshake is watched this often in a tight loop before the clock and RST are looked at too. */
const QUICK_LOOKS: i32 = 16;
const LINE_FEED: u32 = 0x0a;
/** From BSY to a valid ATN and ACK. */
const BUFFER_ENABLE_NS: u32 = 100;
const BUFFER_TURN_NS: u32 = 20;
/** Longer delays go by the microsecond timer. */
const SHORT_DELAY_NS: u32 = 10_000;
/** The main loop has to come round this often for the blink codes and the card. */
const LONGEST_IDLE_US: u32 = 50_000;

/** The ZuluSCSI Pico and the BlueSCSI v2: narrow, and with buffers that cannot arbitrate. */
@final
export class BoardPort extends Port {
  private sdCard: SdCard = new SdCard();
  /** False on the wrong board, where no pin but the LED's may be touched. */
  private ready: bool = false;
  /** The phase pins that are low. */
  private phasePins: u32 = 0;
  private drivingData: bool = false;
  /** The pins at the last call of `lines`. */
  private seen: u32 = 0;

  start(): bool {
    this.minPeriodFactor = FAST_20;
    this.maxOffset = MAX_OFFSET;
    this.chunkBytes = CHUNK_BYTES;
    this.firstChunkBytes = FIRST_CHUNK_BYTES;
    this.ready = powerOn();
    if (!this.ready) return false;
    transfer.stop();
    this.release();
    return true;
  }

  card(): BlockDevice {
    return this.sdCard;
  }

  show(indicator: Indicator): void {
    if (!this.ready) return;
    led.code = indicator == Indicator.NoCard ? Blinks.NoCard : Blinks.None;
    if (indicator == Indicator.NoImage) led.code = Blinks.NoImage;
    if (led.code == Blinks.None) led.light(indicator == Indicator.Activity);
  }

  /** No pin is free for a console. A debugger's watchpoint on this register can follow the log. */
  print(line: Text): void {
    for (let i = 0; i < line.length; i++) write32(Register.WatchdogScratch0, line.bytes[i]);
    write32(Register.WatchdogScratch0, LINE_FEED);
  }

  micros(): u64 {
    return microsSincePowerOn();
  }

  delay(nanoseconds: u32): void {
    if (nanoseconds <= SHORT_DELAY_NS) return pauseNanoseconds(nanoseconds);
    const start = now();
    const microseconds = nanoseconds / 1000 + 1;
    while (since(start) <= microseconds && !resetLatched()) feedWatchdog();
  }

  idle(microseconds: u32): void {
    const start = now();
    const limit = min(microseconds, LONGEST_IDLE_US);
    feedWatchdog();
    led.blink();
    if (this.ready) while (this.quiet() && since(start) < limit);
    else while (since(start) < limit);
  }

  lines(): u32 {
    this.seen = levels();
    return linesOfPins(this.seen);
  }

  takeMissedSelection(): u32 {
    let latched: u32 = 0;
    while (!dataLane.rxEmpty && isHigh(Pin.SelOrCd)) latched = linesOfPins(dataLane.take());
    const unanswered = (latched & (Line.SEL | Line.BSY)) == Line.SEL && isHigh(Pin.BsyOrMsg);
    return unanswered ? latched : 0;
  }

  takeReset(): bool {
    if (!this.resetPending()) return false;
    this.release();
    clearFlag(BUS_PIO, Flag.Reset);
    return true;
  }

  resetPending(): bool {
    feedWatchdog();
    return resetLatched();
  }

  singleEndedCable(): bool {
    return true;
  }

  answerSelection(): Outcome {
    dataLane.stop();
    // As an input, this pin would echo our BSY onto MSG. The other echoes SEL onto C/D, but must show SEL's end.
    makeOutputs(1 << Pin.BsyOrMsg);
    if (!mayDrive()) return Outcome.Lost;
    dataLane.execute(set(Operand.Pins, Level.Low));
    pauseNanoseconds(BUFFER_ENABLE_NS);
    const start = now();
    while (!isHigh(Pin.SelOrCd)) if (!hostMayAnswer(start, this.hostTimeoutMs)) return Outcome.Lost;
    makeOutputs(1 << Pin.SelOrCd);
    return resetLatched() ? Outcome.Lost : Outcome.Done;
  }

  attention(): bool {
    return !isHigh(Pin.Atn) && !resetLatched();
  }

  enterPhase(phase: Phase): void {
    const inbound = (phase & Line.IO) != 0;
    if (!inbound && this.drivingData) this.releaseData();
    const pins = pinsOfPhase(phase);
    flipPins(this.phasePins ^ pins);
    this.phasePins = pins;
    if (!inbound || this.drivingData) return pauseNanoseconds(Delay.BusSettle);
    pauseNanoseconds(Delay.DataRelease + Delay.BusSettle);
    this.driveData();
  }

  release(): void {
    if (transfer.active) transfer.stop();
    this.releaseData();
    dataLane.execute(set(Operand.Pins, Level.High));
    raisePins(PHASE_PINS);
    this.phasePins = 0;
    makeInputs((1 << Pin.BsyOrMsg) | (1 << Pin.SelOrCd));
    // Until the receivers have won the shared pins back, those show our own levels.
    pauseNanoseconds(BUFFER_ENABLE_NS);
    dataLane.prepare(wrap(At.Latch, At.LatchEnd), Shift.AutoPush | Shift.JoinRx);
    dataLane.execute(jmp(When.Always, At.Latch));
    dataLane.run();
  }

  sendByte(byte: u32): Outcome {
    return this.handshake(pinsOfData(narrowLines(byte))) ? Outcome.Done : Outcome.Lost;
  }

  receiveByte(): Outcome {
    if (!this.handshake(0)) return Outcome.Lost;
    const lines = dataOfPins(this.result);
    this.result = lines & Line.LowByte;
    return narrowParityHolds(lines) ? Outcome.Done : Outcome.BadParity;
  }

  /** It never stops early, so it never pauses within a granule. */
  startTransfer(data: Bytes, _granule: i32, agreement: Agreement): void {
    this.result = data.length;
    if (data.length == 0 || resetLatched()) return;
    transfer.start(data, agreement, this.drivingData);
    if (this.drivingData) while (transfer.tendParity()) readAhead.refill();
  }

  finishTransfer(): Outcome {
    if (!transfer.active) return resetLatched() ? Outcome.Lost : Outcome.Done;
    let unanswered = transfer.unanswered;
    let lastAck = now();
    while (!transfer.complete) {
      if (transfer.tendParity()) continue;
      readAhead.refill();
      if (transfer.unanswered != unanswered) {
        unanswered = transfer.unanswered;
        lastAck = now();
      }
      if (!hostMayAnswer(lastAck, this.hostTimeoutMs)) return this.abandon();
    }
    return resetLatched() ? this.abandon() : transfer.finish();
  }

  /** Leaves the data pins, as they were at ACK, in `result`. */
  private handshake(pins: u32): bool {
    requester.put(pins);
    for (let looks = QUICK_LOOKS; requester.rxEmpty; ) if (--looks == 0 && !this.awaitSlowHost()) return false;
    this.result = requester.take();
    return !resetLatched();
  }

  private awaitSlowHost(): bool {
    const start = now();
    while (requester.rxEmpty) {
      if (hostMayAnswer(start, this.hostTimeoutMs)) continue;
      transfer.stop();
      return false;
    }
    return true;
  }

  private abandon(): Outcome {
    transfer.stop();
    return Outcome.Lost;
  }

  /** There is no reset and no selection that the main loop has not seen. Arbitration is none of our business. */
  private quiet(): bool {
    const pins = levels();
    const changed = pins ^ this.seen;
    if (changed & (1 << Pin.Rst) || resetLatched()) return false;
    if ((pins & SELECTION_PINS) == SELECTING) return !(changed & (SELECTION_PINS | DATA_PINS));
    this.seen ^= changed & SELECTION_PINS;
    return !(pins & (1 << Pin.SelOrCd)) || dataLane.rxEmpty;
  }

  /** The buffers turn first and our outputs follow, so that the two never meet. */
  private driveData(): void {
    this.drivingData = true;
    requester.execute(movInverted(Operand.Osr, Operand.Null) | REQ_OFF);
    if (!mayDrive()) return;
    parityLane.execute(set(Operand.Pins, DIRECTION_DRIVE));
    pauseNanoseconds(BUFFER_TURN_NS);
    requester.execute(shiftOut(Operand.PinDirs, DATA_PIN_COUNT) | REQ_OFF);
  }

  private releaseData(): void {
    this.drivingData = false;
    requester.execute(mov(Operand.Osr, Operand.Null) | REQ_OFF);
    requester.execute(shiftOut(Operand.PinDirs, DATA_PIN_COUNT) | REQ_OFF);
    parityLane.execute(set(Operand.Pins, DIRECTION_LISTEN));
  }
}
