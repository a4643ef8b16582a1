import { Bytes } from "../../support/bytes";
import { BUTTONS, CHUNK_BYTES } from "../../support/limits";
import { Text } from "../../support/text";
import { Detail, Mishap, Occasion } from "../faults";
import { read32, write32 } from "../mmio";
import { narrowLines, narrowParityHolds } from "../parity";
import { Agreement, BlockDevice, FullPort, Indicator, Line, Outcome, Phase } from "../port";
import { Delay } from "../timing";
import { offer, receiveAsync, request, sendAsync } from "./async-transfer";
import { gpio } from "./gpio";
import { ALARM_DUE, BURST_WIDE, Register } from "./registers";
import { SimCard } from "./sim-card";
import { syncTransfer } from "./sync-transfer";
import { periodOf } from "./timing";

const FAST_80: u32 = 0x09;
const LINE_FEED: u32 = 0x0a;
/** P_CRCA changes this long before and after a REQ edge, which is enough at every DT rate. */
const CRC_FLAG_GUARD_PS: u32 = 100_000;

/** The simulator's GPIO, which has every line of a wide bus. */
@final
export class SimPort extends FullPort {
  private blocks: SimCard = new SimCard();
  /** BSY and the phase lines, as we hold them. */
  private control: u32 = 0;
  private outcome: Outcome = Outcome.Done;
  private selection: u32 = 0;
  private missedSelection: u32 = 0;

  start(): bool {
    this.minPeriodFactor = FAST_80;
    this.maxOffset = 127;
    this.chunkBytes = CHUNK_BYTES;
    this.buttonCount = BUTTONS;
    return true;
  }

  card(): BlockDevice {
    return this.blocks;
  }

  show(indicator: Indicator): void {
    write32(Register.Indicator, indicator);
  }

  buttons(): u32 {
    return read32(Register.Buttons);
  }

  print(line: Text): void {
    for (let i = 0; i < line.length; i++) write32(Register.Console, line.bytes[i]);
    write32(Register.Console, LINE_FEED);
  }

  micros(): u64 {
    return ((read32(Register.MicrosHigh) as u64) << 32) | read32(Register.MicrosLow);
  }

  delay(nanoseconds: u32): void {
    if (nanoseconds < 1_000_000) gpio.pause(nanoseconds * 1000);
    else gpio.pauseMicroseconds((nanoseconds - 1) / 1000 + 1);
  }

  idle(microseconds: u32): void {
    write32(Register.AlarmMicroseconds, microseconds);
    this.latchSelection(gpio.next());
  }

  lines(): u32 {
    return this.latchSelection(gpio.look());
  }

  takeMissedSelection(): u32 {
    const lines = this.missedSelection;
    this.missedSelection = 0;
    return lines;
  }

  takeReset(): bool {
    const latched = gpio.resetLatched;
    gpio.resetLatched = false;
    return latched;
  }

  resetPending(): bool {
    gpio.look();
    return gpio.resetLatched;
  }

  singleEndedCable(): bool {
    return read32(Register.SingleEnded) != 0;
  }

  isShared(): bool {
    return read32(Register.Shared) != 0;
  }

  answerSelection(): Outcome {
    this.selection = this.missedSelection = 0;
    this.drive(Line.BSY);
    gpio.armTimeout(this.hostTimeoutMs);
    return gpio.waitUntil(Line.SEL, 0) ? Outcome.Done : Outcome.Lost;
  }

  attention(): bool {
    return (gpio.look() & Line.ATN) != 0;
  }

  enterPhase(phase: Phase): void {
    const turning = phase & ~this.control & Line.IO;
    this.drive(Line.BSY | phase);
    this.delay(Delay.BusSettle + (turning ? Delay.DataRelease : 0));
  }

  release(): void {
    this.drive(0);
    gpio.rejoin();
  }

  sendByte(byte: u32): Outcome {
    if (gpio.severed) return Outcome.Lost;
    gpio.armTimeout(this.hostTimeoutMs);
    return offer(this.control | narrowLines(byte)) ? Outcome.Done : Outcome.Lost;
  }

  receiveByte(): Outcome {
    if (gpio.severed) return Outcome.Lost;
    gpio.armTimeout(this.hostTimeoutMs);
    const lines = request(this.control);
    if (!lines) return Outcome.Lost;
    this.result = lines & Line.LowByte;
    return narrowParityHolds(lines) ? Outcome.Done : Outcome.BadParity;
  }

  /** With no DMA to leave it to, the transfer is over when this returns. */
  startTransfer(data: Bytes, granule: i32, agreement: Agreement): void {
    const moved = agreement.doubleTransition || gpio.severed ? 0 : this.burst(data, agreement);
    this.result = moved;
    this.outcome = gpio.resetLatched ? Outcome.Lost : Outcome.Done;
    if (moved == data.length || gpio.resetLatched) return;
    if (agreement.offset) this.moveSync(this.control, data, moved, granule, agreement);
    else this.moveAsync(data, moved, granule, agreement.wide);
  }

  finishTransfer(): Outcome {
    return this.outcome;
  }

  drive(lines: u32): void {
    this.control = lines;
    gpio.drive(lines);
  }

  watch(mask: u32, wanted: u32, nanoseconds: u32): bool {
    let lines = gpio.look();
    if (nanoseconds < 1_000_000) write32(Register.AlarmPicoseconds, nanoseconds * 1000);
    else write32(Register.AlarmMicroseconds, nanoseconds / 1000);
    while ((lines & mask) != wanted && !(lines & ALARM_DUE) && !gpio.resetLatched) lines = gpio.next();
    return (lines & mask) == wanted && !gpio.resetLatched;
  }

  holds(mask: u32, wanted: u32, nanoseconds: u32): bool {
    let lines = gpio.look();
    write32(Register.AlarmPicoseconds, nanoseconds * 1000);
    while ((lines & mask) == wanted && !(lines & ALARM_DUE) && !gpio.resetLatched) lines = gpio.next();
    return (lines & mask) == wanted && !gpio.resetLatched;
  }

  transferGroupCrc(data: Bytes, agreement: Agreement): Outcome {
    gpio.drive(gpio.driven | Line.DBP);
    gpio.pause(CRC_FLAG_GUARD_PS);
    this.moveSync(this.control | Line.DBP, data, 0, data.length, agreement);
    gpio.pause(CRC_FLAG_GUARD_PS);
    gpio.drive(gpio.driven & ~Line.DBP);
    gpio.pause(CRC_FLAG_GUARD_PS);
    return gpio.resetLatched ? Outcome.Lost : this.outcome;
  }

  fault(occasion: Occasion, id: i32, lun: i32, subject: u64, count: u32): Mishap {
    if (!read32(Register.AnyFault)) return Mishap.None;
    write32(Register.FaultSubjectLow, subject as u32);
    write32(Register.FaultSubjectHigh, (subject >> 32) as u32);
    write32(Register.FaultCount, count);
    write32(Register.Fault, occasion | (id << 8) | (lun << 16));
    return read32(Register.Fault);
  }

  faultDetail(detail: Detail): u32 {
    return read32(Register.FaultDetails + 4 * detail);
  }

  sever(): void {
    gpio.sever();
  }

  private burst(data: Bytes, agreement: Agreement): i32 {
    write32(Register.BurstAddress, data.address as u32);
    write32(Register.BurstLength, data.length);
    write32(Register.BurstMode, periodOf(agreement) | (agreement.wide ? BURST_WIDE : 0));
    const moved = read32(Register.BurstRun);
    gpio.look();
    return moved;
  }

  private moveSync(control: u32, data: Bytes, from: i32, granule: i32, agreement: Agreement): void {
    this.outcome = syncTransfer.run(control, data, from, granule, agreement, this.hostTimeoutMs);
    this.result = syncTransfer.reached;
  }

  private moveAsync(data: Bytes, from: i32, granule: i32, wide: bool): void {
    gpio.armTimeout(this.hostTimeoutMs);
    do {
      const to = min(from - (from % granule) + granule, data.length);
      if (this.control & Line.IO) this.outcome = sendAsync(this.control, data, from, to, wide);
      else this.outcome = receiveAsync(this.control, data, from, to, wide);
      this.result = from = to;
    } while (from < data.length && this.outcome == Outcome.Done && !(gpio.seen & Line.ATN));
  }

  /** Keeps the last selection that nobody answered, once SEL has gone. */
  private latchSelection(lines: u32): u32 {
    if (lines & Line.BSY) {
      this.selection = 0;
    } else if (lines & Line.SEL) {
      this.selection = lines;
    } else if (this.selection) {
      this.missedSelection = this.selection;
      this.selection = 0;
    }
    return lines & ~ALARM_DUE;
  }
}
