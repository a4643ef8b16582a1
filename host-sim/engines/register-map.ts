// The simulator's address space, which assembly/ports/sim/registers.ts describes. Any Wasm runtime can use it.
import type { Cable } from "../cable/cable.js";
import { StorageDevice } from "../media/storage-device.js";
import type { DriveFaults } from "./drive-faults.js";
import type { EngineOptions } from "./engine.js";

const Register = {
  Lines: 0x4000_0000,
  Drive: 0x4000_0004,
  Next: 0x4000_0008,
  SingleEnded: 0x4000_000c,
  Delay: 0x4000_0010,
  AlarmPicoseconds: 0x4000_0014,
  AlarmMicroseconds: 0x4000_0018,
  MicrosLow: 0x4000_001c,
  MicrosHigh: 0x4000_0020,
  BurstAddress: 0x4000_0030,
  BurstLength: 0x4000_0034,
  BurstMode: 0x4000_0038,
  BurstRun: 0x4000_003c,
  Console: 0x4000_0040,
  Indicator: 0x4000_0044,
  Buttons: 0x4000_0048,
  Shared: 0x4000_004c,
  AnyFault: 0x4000_0050,
  FaultSubjectLow: 0x4000_0054,
  FaultSubjectHigh: 0x4000_0058,
  FaultCount: 0x4000_005c,
  Fault: 0x4000_0060,
  FaultDetails: 0x4000_0070,
  FaultDetailsEnd: 0x4000_0080,
  Storage: 0x4000_0100,
  StorageEnd: 0x4000_0200,
} as const;

const ALARM_DUE = 1 << 31;
const BURST_WIDE = 1 << 30;
const LINE_FEED = 0x0a;
/** A server may run for months. */
const KEPT_LOG_LINES = 10_000;

export class RegisterMap {
  readonly log: string[] = [];
  readonly storage: StorageDevice;
  /** What the board's LED would show: the firmware's Indicator. */
  indicator = 0;
  /** A bit for each button that is down. */
  buttons = 0;
  /** A runtime that can is to stop the firmware at its next access. */
  pausing = false;
  faults: DriveFaults | undefined = undefined;
  private readonly poweredAt: number;
  private othersSeen = 0;
  /** The end of a delay that a pause has cut. */
  private delayEnd: number | undefined = undefined;
  private burstAddress = 0;
  private burstLength = 0;
  private burstMode = 0;
  private faultSubject = 0;
  private faultCount = 0;
  private mishap = 0;
  private logLine: number[] = [];

  /** `memory` gives the firmware's linear memory. */
  constructor(
    private readonly cable: Cable,
    private readonly options: EngineOptions,
    private readonly memory: () => Uint8Array,
  ) {
    this.poweredAt = cable.now;
    this.storage = new StorageDevice(options.card, memory);
  }

  // These are the imports themselves. While a process has made them only once, V8 compiles them for this very cable.

  readonly read32 = (address: number): number => {
    if (address !== Register.Next) return this.readOther(address);
    const { cable } = this;
    if (cable.otherLines === this.othersSeen) cable.awaitEvent();
    this.othersSeen = cable.otherLines;
    return cable.now >= cable.alarmAt ? cable.lines | ALARM_DUE : cable.lines;
  };

  readonly write32 = (address: number, value: number): void => {
    if (address === Register.Drive) this.cable.drive(value);
    else if (address === Register.Delay) this.cable.delay(value >>> 0);
    else this.writeOther(address, value >>> 0);
  };

  /** As `write32`. False if a pause has come in the middle of a delay: the same write then waits for the rest. */
  writeUntilPaused(address: number, value: number): boolean {
    if (address !== Register.Delay) return (this.write32(address, value), true);
    const { cable } = this;
    const end = this.delayEnd ?? cable.now + (value >>> 0) / 1000;
    while (!this.pausing && cable.nextEvent <= end) cable.advanceTo(cable.nextEvent);
    this.delayEnd = this.pausing ? end : undefined;
    if (!this.pausing) cable.advanceTo(end);
    return !this.pausing;
  }

  private readOther(address: number): number {
    switch (address) {
      case Register.Lines:
        this.othersSeen = this.cable.otherLines;
        return this.cable.lines;
      case Register.SingleEnded:
        return this.options.singleEndedCable ? 1 : 0;
      case Register.MicrosLow:
        return this.micros | 0;
      case Register.MicrosHigh:
        return (this.micros / 2 ** 32) | 0;
      case Register.Buttons:
        return this.buttons;
      case Register.BurstRun:
        return this.options.everyEdge ? 0 : this.burst();
      case Register.AnyFault:
        return this.faults?.any ? 1 : 0;
      case Register.Shared:
        return this.options.sharedCable ? 1 : 0;
      case Register.Fault:
        return this.mishap;
      default:
        if (address >= Register.FaultDetails && address < Register.FaultDetailsEnd) {
          return (this.faults?.details[(address - Register.FaultDetails) / 4] ?? 0) | 0;
        }
        return this.storage.read32(storageOffset(address));
    }
  }

  private writeOther(address: number, value: number): void {
    switch (address) {
      case Register.AlarmPicoseconds:
        this.cable.alarmAt = this.cable.now + value / 1000;
        break;
      case Register.AlarmMicroseconds:
        this.cable.alarmAt = this.cable.now + value * 1000;
        break;
      case Register.BurstAddress:
        this.burstAddress = value;
        break;
      case Register.BurstLength:
        this.burstLength = value;
        break;
      case Register.BurstMode:
        this.burstMode = value;
        break;
      case Register.Console:
        this.print(value);
        break;
      case Register.Indicator:
        this.indicator = value;
        break;
      case Register.FaultSubjectLow:
        this.faultSubject = value;
        break;
      case Register.FaultSubjectHigh:
        this.faultSubject += value * 2 ** 32;
        break;
      case Register.FaultCount:
        this.faultCount = value;
        break;
      case Register.Fault:
        this.mishap =
          this.faults?.answer(value & 0xff, (value >> 8) & 0xff, value >> 16, this.faultSubject, this.faultCount) ?? 0;
        break;
      default:
        this.storage.write32(storageOffset(address), value);
    }
  }

  private get micros(): number {
    return Math.floor((this.cable.now - this.poweredAt) / 1000);
  }

  private burst(): number {
    const bytes = this.memory().subarray(this.burstAddress, this.burstAddress + this.burstLength);
    return this.cable.burst(bytes, (this.burstMode & ~BURST_WIDE) / 1000, (this.burstMode & BURST_WIDE) !== 0);
  }

  private print(byte: number): void {
    if (byte !== LINE_FEED) return void this.logLine.push(byte);
    if (this.log.length === KEPT_LOG_LINES) this.log.splice(0, KEPT_LOG_LINES / 2);
    this.log.push(new TextDecoder().decode(Uint8Array.from(this.logLine)));
    this.logLine = [];
  }
}

function storageOffset(address: number): number {
  if (address >= Register.Storage && address < Register.StorageEnd) return address - Register.Storage;
  throw new Error(`the firmware used the address ${(address >>> 0).toString(16)}, where there is no such register`);
}
