// The host adapter's side of a session: one initiator ID, talking to one drive.
import { parseSense } from "../analysis/words/index.js";
import { type ManagementFunction, Status } from "../initiator/adapter/command.js";
import type { HostAdapter } from "../initiator/adapter/host-adapter.js";
import { SECOND } from "../initiator/timing.js";
import type { Simulation } from "../simulation/simulation.js";
import { Batch } from "./batch.js";
import type { BusTarget } from "./bus-target.js";
import type { Errands } from "./errands.js";
import { type Ask, isWrite, type Measure, measure, numberAt, refusalOfShort } from "./extents.js";
import { Holdings } from "./holdings.js";
import type { Seat } from "./initiator-ids.js";
import { LongCommand, mayBeLong } from "./long-command.js";
import { BUSY, LOST, NO_ANSWER, type Reply, replyWith, type Request } from "./replies.js";

const REPORT_LUNS = 0xa0;
/** TEST UNIT READY, INQUIRY, SYNCHRONIZE CACHE and each READ. With the writes, they leave the block size as it is. */
const HARMLESS = new Set([0x00, 0x12, 0x35, 0x08, 0x28, 0x88, 0xa8]);

const SCSI_2 = 2;
const LUNS = [0, 1, 2, 3, 4, 5, 6, 7];
const LOGICAL_UNIT_NOT_READY = 0x04;
const LUN_BYTES = 8;
const REPORT_LUNS_ALLOCATION = [6, 4] as const;
/** The longest Delay Motor Start. After it only a drive that has said it is not ready goes by the clock. */
const CLOCK_MATTERS_FOR = 181 * SECOND;
/** Each command that is given too little costs a HostTimeout, and the simulated clock stops at ten years. */
const STALLS_ALLOWED_FOR = 24 * 3600 * SECOND;

/** Requests that have gone to the host adapter together, and the replies that have come so far. */
interface Sent {
  readonly first: Request;
  readonly batch: Batch;
  readonly replies: Reply[];
}

export class Nexus {
  private readonly host: HostAdapter;
  private readonly holdings: Holdings;
  private readonly underWay = new WeakMap<Request, LongCommand>();
  /** The command, or the piece of one, that the drive is working on off the bus. */
  private errand: Sent | undefined;
  /** Another session's measure does not show that this one has heard of the medium. */
  private readonly confirmed = new WeakSet<Measure>();
  /** When a drive last said that it is not ready yet, in real milliseconds, unless the clock has caught up since. */
  private notReadyAt: number | undefined;

  constructor(
    private readonly simulation: Simulation,
    readonly target: BusTarget,
    readonly seat: Seat,
    private readonly errands: Errands,
    private readonly poweredOnAt: number,
  ) {
    this.host = simulation.host(seat.id);
    this.host.negotiate(target.id, "wide-sync");
    this.holdings = new Holdings(this.host, target, seat);
  }

  /** Gives the replies to the first of the requests. If it gives none, a long command wants to be asked again. */
  execute(requests: readonly Request[]): Reply[] {
    const [first] = requests;
    const turn = this.errands.advance(this.target.id, first.lun);
    const hasBegun = this.errand || this.underWay.has(first);
    if (turn !== "go" && !this.errand?.batch.isDone) return turn === "busy" && !hasBegun ? [BUSY] : [];
    const sent = this.errand ?? this.start(requests);
    if (Array.isArray(sent)) return sent;
    this.errand = sent.batch.isDone ? undefined : sent;
    if (this.errand) return [];
    const long = this.underWay.get(first);
    return long ? afterPiece(long, sent.replies[0]) : sent.replies;
  }

  /** The first request has been aborted, or its session is over. */
  abandon(): void {
    const { errand } = this;
    if (!errand) return;
    this.errand = undefined;
    if (!errand.batch.isDone) this.manage(["abort"], errand.first.lun as number);
    this.errands.advance(this.target.id, errand.first.lun);
  }

  /** Tries the functions in turn, since an old drive rejects the newer messages. True if one was carried out. */
  manage(functions: readonly ManagementFunction[], lun: number): boolean {
    this.target.measures.clear();
    return functions.some(
      (name) => this.host.manage({ function: name, target: this.target.id, lun }).outcome === "completed",
    );
  }

  close(): void {
    this.abandon();
    this.holdings.giveBack(this.errands);
  }

  private start(requests: readonly Request[]): Sent | Reply[] {
    this.keepUpWithTheClock();
    const [first] = requests;
    const reply = this.underWay.has(first) ? undefined : (this.holdings.intercept(first) ?? this.judge(first));
    if (reply) return [reply];
    const long = this.underWay.get(first);
    if (long) return this.send([{ ...first, cdb: long.nextPiece() }]);
    // Only those that need no judging go along with it.
    const end = requests.findIndex((request, at) => at > 0 && !(this.isPlain(first) && this.isPlain(request)));
    return this.send(end < 0 ? requests : requests.slice(0, end));
  }

  /** It needs no question to the drive first, and changes no answer to one. */
  private isPlain({ cdb, lun, dataOut }: Request): boolean {
    if (this.holdings.owesNews(lun) || this.errands.occupy(this.target.id, lun)) return false;
    if (!isWrite(cdb)) return HARMLESS.has(cdb[0]);
    const known = this.target.measures.get(lun);
    return known !== undefined && this.confirmed.has(known) && !refusalOfShort(cdb, known, dataOut);
  }

  /** The gateway's own answer, if it has one. A long command is put under way. */
  private judge(request: Request): Reply | undefined {
    const { cdb, lun, dataOut } = request;
    if (cdb[0] === REPORT_LUNS && this.target.version <= SCSI_2) return this.reportLuns(request);
    const needsMeasure = isWrite(cdb) ? !this.isPlain(request) : mayBeLong(cdb);
    if (!needsMeasure || lun === undefined || !this.target.luns.includes(lun)) return undefined;

    const ask: Ask = (question) => this.host.command({ target: this.target.id, lun, cdb: question });
    const found = measure(ask);
    if (!found || "outcome" in found) return found;
    const shared = this.target.measures.get(lun) ?? found;
    this.target.measures.set(lun, shared);
    this.confirmed.add(shared);
    if (isWrite(cdb)) return refusalOfShort(cdb, found, dataOut);
    const long = LongCommand.of(cdb, found, ask);
    if (long) this.underWay.set(request, long);
    return undefined;
  }

  private send(requests: readonly Request[]): Sent {
    const batch = new Batch(this.host);
    const replies: Reply[] = [];
    const [first] = requests;
    requests.forEach((request, at) => this.submit(batch, request, (reply) => (replies[at] = reply)));
    if (!isHarmless(first.cdb) && this.target.luns.includes(first.lun as number)) {
      this.errands.begin(this.target.id, first.lun as number, batch);
    } else {
      this.simulation.runUntil(() => batch.isDone);
    }
    return { first, batch, replies };
  }

  private submit(batch: Batch, request: Request, done: (reply: Reply) => void): void {
    const { target } = this;
    const { cdb, dataOut, dataIn, tag, lun: address } = request;
    // IDENTIFY cannot carry every iSCSI LUN, but the drive says the same of any that it lacks.
    const lun = address !== undefined && address < LUNS.length ? address : LUNS.find((n) => !target.luns.includes(n));
    if (lun === undefined) return done(NO_ANSWER);
    batch.submit({
      target: target.id,
      lun,
      cdb,
      dataOut,
      dataIn,
      tag: target.tagged ? tag : undefined,
      disconnect: true,
      resetIfShort: this.simulation.now > STALLS_ALLOWED_FOR,
      onDone: (result) => {
        const isGood = result.status === Status.Good || result.status === Status.Intermediate;
        if (result.sense && parseSense(result.sense)?.asc === LOGICAL_UNIT_NOT_READY)
          this.notReadyAt ??= performance.now();
        if (isGood && !isHarmless(cdb)) this.holdings.remember(cdb, lun);
        if (!isGood || !isHarmless(cdb)) target.measures.clear();
        // If the drive sent data to an initiator that came to write, it took none of that initiator's.
        const wrongWay = dataOut?.length && result.residue === -result.transferred;
        done(wrongWay ? { ...result, transferred: 0 } : result);
      },
    });
  }

  /** SCSI-2 drives do not know the command, and iSCSI initiators cannot do without it. */
  private reportLuns(request: Request): Reply {
    const { luns } = this.target;
    const list = Buffer.alloc(LUN_BYTES * (1 + luns.length));
    list.writeUInt32BE(LUN_BYTES * luns.length);
    luns.forEach((lun, at) => list.writeUInt16BE(lun, LUN_BYTES * (1 + at)));
    return replyWith(request, list, numberAt(request.cdb, REPORT_LUNS_ALLOCATION));
  }

  private keepUpWithTheClock(): void {
    // A wait would let the drive work through it, and nobody else.
    if (this.errands.any) return;
    const { notReadyAt } = this;
    this.notReadyAt = undefined;
    if (notReadyAt !== undefined) this.simulation.wait(Math.round((performance.now() - notReadyAt) * 1e6));
    if (this.simulation.now >= CLOCK_MATTERS_FOR) return;
    const lag = Math.min((performance.now() - this.poweredOnAt) * 1e6, CLOCK_MATTERS_FOR) - this.simulation.now;
    if (lag > SECOND / 2) this.simulation.wait(Math.round(lag));
  }
}

function isHarmless(cdb: Uint8Array): boolean {
  return HARMLESS.has(cdb[0]) || isWrite(cdb);
}

/** Nothing, if another piece is to follow. */
function afterPiece(long: LongCommand, reply: Reply): Reply[] {
  if (reply.status === Status.Good && !long.isDone) return [];
  // A conflict would say that nothing has been done.
  return [reply.status === Status.ReservationConflict && long.isUnderWay ? LOST : reply];
}
