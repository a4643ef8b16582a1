// What a session holds of a drive. The bus has no word for a lost nexus, so the gateway gives it back, and says so.
import { Status } from "../initiator/adapter/command.js";
import type { HostAdapter } from "../initiator/adapter/host-adapter.js";
import { InputError } from "../errors.js";
import { errnoOf } from "../media/errno.js";
import type { BusTarget } from "./bus-target.js";
import type { Errands } from "./errands.js";
import type { Holder, Seat } from "./initiator-ids.js";
import { CANNOT_REGISTER, NEXUS_LOSS, type Reply, replyWith, type Request } from "./replies.js";

const Opcode = {
  RequestSense: 0x03,
  Inquiry: 0x12,
  Reserve6: 0x16,
  Release6: 0x17,
  PreventAllow: 0x1e,
  Reserve10: 0x56,
  Release10: 0x57,
  PersistentReserveOut: 0x5f,
  ReportLuns: 0xa0,
} as const;
const PREVENT = 0x01;
const Registration = {
  Actions: [0, 6] as readonly number[],
  ActionMask: 0x1f,
  ListBytes: 24,
  FlagsAt: 20,
  Aptpl: 0x01,
} as const;
/** More than the unit attentions that a drive can have waiting. */
const TRIES = 16;

export class Holdings {
  /** For each LUN, the commands to send when the session ends. */
  private readonly undo = new Map<number, Set<number>>();
  /** The LUNs that have yet to report the loss of an earlier nexus. */
  private readonly unreported: Set<number | undefined>;

  constructor(
    private readonly host: HostAdapter,
    private readonly target: BusTarget,
    private readonly seat: Seat,
  ) {
    this.unreported = new Set(target.seats.takeLoss(seat.holder as Holder) ? target.luns : []);
  }

  owesNews(lun: number | undefined): boolean {
    return this.unreported.has(lun);
  }

  /** The gateway's own answer, if the command must not reach the drive. */
  intercept(request: Request): Reply | undefined {
    const { cdb, lun } = request;
    if (cdb[0] !== Opcode.Inquiry && cdb[0] !== Opcode.ReportLuns && this.unreported.delete(lun)) {
      return cdb[0] === Opcode.RequestSense ? replyWith(request, NEXUS_LOSS.sense, cdb[4]) : NEXUS_LOSS;
    }
    // A RESERVE that cannot be noted still goes ahead, as on a medium that is read-only.
    if (isReserve(cdb)) isStored(() => this.target.seats.noteReserver(this.seat.holder as Holder));
    return cdb[0] === Opcode.PersistentReserveOut ? this.prepareToRegister(request) : undefined;
  }

  /** For a command that the drive has carried out. */
  remember(cdb: Uint8Array, lun: number): void {
    const note = (undoing: number, holds: boolean): void => {
      const opcodes = this.undo.get(lun) ?? new Set<number>();
      this.undo.set(lun, opcodes);
      if (holds) opcodes.add(undoing);
      else opcodes.delete(undoing);
    };
    const [opcode, flags] = cdb;
    if (isReserve(cdb)) note(Opcode.Release6, true);
    else if ((opcode === Opcode.Release6 || opcode === Opcode.Release10) && !flags) note(Opcode.Release6, false);
    else if (opcode === Opcode.PreventAllow) note(Opcode.PreventAllow, (cdb[4] & PREVENT) !== 0);
  }

  giveBack(errands: Errands): void {
    const { target, seat } = this;
    const commands = [...this.undo].flatMap(([lun, opcodes]) => [...opcodes].map((opcode) => ({ lun, opcode })));
    for (const { lun, opcode } of commands) {
      errands.whenFree(target.id, lun, () => statusPastAttentions(this.host, target.id, lun, [opcode, 0, 0, 0, 0, 0]));
    }
    seat.occupied = false;
    if (commands.length || this.unreported.size) target.seats.noteLoss(seat.holder);
    else isStored(() => target.seats.clearReserver(seat.holder as Holder));
  }

  /** The name is stored first, so that no saved registration is ever without one. */
  private prepareToRegister({ cdb, dataOut }: Request): Reply | undefined {
    if (!Registration.Actions.includes(cdb[1] & Registration.ActionMask)) return undefined;
    this.seat.registered = true;
    const lasts = (dataOut?.[Registration.FlagsAt] ?? 0) & Registration.Aptpl;
    return lasts && !isStored(() => this.target.seats.saveHolders()) ? CANNOT_REGISTER : undefined;
  }
}

function isReserve([opcode]: Uint8Array): boolean {
  return opcode === Opcode.Reserve6 || opcode === Opcode.Reserve10;
}

function isStored(store: () => void): boolean {
  try {
    store();
    return true;
  } catch (error) {
    if (error instanceof InputError || errnoOf(error)) return false;
    throw error;
  }
}

/** To REGISTER no key in place of none changes nothing, and is a conflict for an ID that has one. A busy drive may have one. */
export function isRegistered(host: HostAdapter, { id, luns }: BusTarget): boolean {
  const cdb = [Opcode.PersistentReserveOut, 0, 0, 0, 0, 0, 0, 0, Registration.ListBytes, 0];
  const list = new Uint8Array(Registration.ListBytes);
  const statuses = luns.map((lun) => statusPastAttentions(host, id, lun, cdb, list));
  return statuses.includes(Status.ReservationConflict) || statuses.includes(Status.Busy);
}

function statusPastAttentions(
  host: HostAdapter,
  target: number,
  lun: number,
  cdb: number[],
  dataOut?: Uint8Array,
): number | undefined {
  for (let tries = 1; ; tries++) {
    const { status } = host.command({ target, lun, cdb, dataOut });
    if (status !== Status.CheckCondition || tries === TRIES) return status;
  }
}
