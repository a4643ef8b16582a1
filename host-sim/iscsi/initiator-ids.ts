import type { Identity } from "./login.js";

/** One SCSI ID that initiators of one target can have. */
export interface Seat {
  readonly id: number;
  occupied: boolean;
  /** Who has it, or had it last. */
  holder?: Identity;
  /** The drive may hold a persistent registration for this ID, which another initiator must not inherit. */
  registered?: boolean;
}

/**
 * A seat for an initiator, so that the drive keeps its sense and reservations apart from the others'. An initiator
 * that comes back gets the ID that it had. `seats` is kept in the order of last use.
 */
export function takeSeat(seats: Seat[], identity: Identity): Seat | undefined {
  const free = seats.filter(({ occupied }) => !occupied);
  const own = free.filter(({ holder }) => holder?.initiatorName === identity.initiatorName);
  const seat =
    own.find(({ holder }) => holder?.isid === identity.isid) ?? own[0] ?? free.find(({ registered }) => !registered);
  if (!seat) return undefined;
  seats.push(...seats.splice(seats.indexOf(seat), 1));
  return Object.assign(seat, { occupied: true, holder: identity });
}
