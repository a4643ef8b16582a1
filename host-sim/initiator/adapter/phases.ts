import { DB, DBP, IO, MSG, CD, PHASES } from "../../cable/lines.js";
import { HOLD } from "../host.js";
import { Message, MessageReader } from "../messages.js";
import { CrcRun } from "./crc-run.js";
import type { Place } from "./faults.js";
import type { Nexus } from "./nexus.js";
import { UnitExchange } from "./unit-exchange.js";

const { "DATA-IN": DATA_IN, "DATA-OUT": DATA_OUT } = PHASES;

/** What a host adapter sends and does with each transfer, by phase. HOLD says that it has nothing left to send. */
export class Phases {
  private phase = 0;
  private readonly reader = new MessageReader();
  /** A message byte came with wrong parity, so the rest of the phase means nothing. */
  private garbled = false;
  private readonly group = new CrcRun();
  private readonly units: UnitExchange;

  constructor(private readonly nexus: Nexus) {
    this.units = new UnitExchange(nexus);
  }

  connect(): void {
    this.units.connect();
  }

  enter(phase: number): void {
    this.phase = phase;
    this.garbled = false;
    this.reader.clear();
    this.group.restart();
    this.units.enter(phase);
    this.nexus.enter(phase);
  }

  /** Of the next transfer. */
  get place(): Place {
    const { phase, nexus } = this;
    if ((phase & (MSG | CD)) !== MSG) return { phase, standsFor: phase, task: nexus.task };
    return nexus.agreement.informationUnits
      ? this.units.place(phase)
      : { phase, standsFor: phase & IO, task: nexus.task };
  }

  /** Gives the data of an outbound transfer. */
  transfer(lines: number, wide: boolean): number {
    if (this.phase === DATA_IN) return this.take(lines, wide);
    return this.phase === DATA_OUT ? this.give(wide) : this.transferOther(lines);
  }

  private transferOther(lines: number): number {
    const { nexus } = this;
    switch (this.phase) {
      case PHASES["MSG-IN"]:
        return this.messageByte(lines & 0xff);
      case PHASES["MSG-OUT"]:
        return nexus.nextMessageByte();
      case PHASES.COMMAND:
        return nexus.nextCdbByte() ?? HOLD;
      case PHASES.STATUS:
        nexus.current.status = lines & 0xff;
        return 0;
      default:
        return nexus.agreement.informationUnits
          ? (this.units.transfer(this.phase, lines) ?? HOLD)
          : this.groupWord(lines);
    }
  }

  /** As `transfer`, with a bit flipped on the cable. */
  transferCorrupted(lines: number, wide: boolean): number {
    const { phase } = this;
    const underCrc = (phase & (MSG | CD)) === MSG;
    if (!(phase & IO)) return this.transfer(lines, wide) ^ (underCrc ? 1 : 1 | DBP);
    if (phase === PHASES["MSG-IN"]) this.garbled = true;
    if (!underCrc) this.nexus.outbox.addFirst(this.garbled ? Message.ParityError : Message.InitiatorDetectedError);
    return this.transfer(lines ^ 1, wide);
  }

  /** Moves as much of `bytes` as the task has data for, in an ST data phase. */
  burst(bytes: Uint8Array, wide: boolean): number {
    const { dataIn, dataOut } = this.nexus.current;
    if (this.phase & IO) {
      dataIn.putAll(bytes);
      return bytes.length;
    }
    const count = Math.min(bytes.length, dataOut.remaining - (wide ? dataOut.remaining % 2 : 0));
    if (count) dataOut.fill(count === bytes.length ? bytes : bytes.subarray(0, count));
    return count;
  }

  private take(lines: number, wide: boolean): number {
    const { dataIn } = this.nexus.current;
    dataIn.put(lines);
    if (wide) dataIn.put(lines >> 8);
    return 0;
  }

  private give(wide: boolean): number {
    const { dataOut, command } = this.nexus.current;
    if (dataOut.remaining < (wide && !command.exactLength ? 2 : 1)) return HOLD;
    const low = dataOut.get();
    return wide && dataOut.remaining ? low | (dataOut.get() << 8) : low;
  }

  private messageByte(byte: number): number {
    const message = this.garbled ? undefined : this.reader.push(byte);
    if (message) this.nexus.received(message);
    return 0;
  }

  /** A transfer of a data group. The target marks the pad and the CRC with P_CRCA, which is the wire of DBP. */
  private groupWord(lines: number): number {
    const { group } = this;
    const inbound = (this.phase & IO) !== 0;
    if (!(lines & DBP)) {
      const word = inbound ? this.take(lines, true) : this.give(true);
      if (word !== HOLD) group.addPayload(inbound ? lines & DB : word);
      return word;
    }
    if (!group.tail) group.endPayload();
    if (!inbound) return group.sendTail();
    if (!group.takeTail(lines & DB)) this.nexus.outbox.addFirst(Message.InitiatorDetectedError);
    return 0;
  }
}
