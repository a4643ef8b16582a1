// VERIFY and WRITE SAME can keep a drive for hours with no data on the bus. They go out in pieces, so that others get a turn.
import { bigEndian } from "../initiator/adapter/cdb.js";
import { type Ask, fieldsOf, type Measure, numberAt } from "./extents.js";
import { PIECE_BYTES } from "./limits.js";

const VERIFY = new Set([0x2f, 0xaf, 0x8f]);
const WRITE_SAME = new Set([0x41, 0x93]);
const Flag = { RelativeAddress: 0x01, ByteCheck: 0x06, Link: 0x01 } as const;
const BLOCK_LIMITS = [0x12, 0x01, 0xb0, 0, 64, 0];
const MOST_WRITTEN_SAME = [36, 8] as const;

export function mayBeLong(cdb: Uint8Array): boolean {
  return WRITE_SAME.has(cdb[0]) || (VERIFY.has(cdb[0]) && !(cdb[1] & Flag.ByteCheck));
}

export class LongCommand {
  private constructor(
    private readonly cdb: Uint8Array,
    private readonly start: number,
    private readonly end: number,
    private readonly step: number,
    private next = start,
  ) {}

  /** Undefined for one that is short, or that the drive has to see whole in order to refuse it. */
  static of(cdb: Uint8Array, { isTape, blocks, blockBytes }: Measure, ask: Ask): LongCommand | undefined {
    const { address, count, control } = fieldsOf(cdb);
    const isLinked = cdb[1] & Flag.RelativeAddress || cdb[control] & Flag.Link;
    const start = numberAt(cdb, address);
    const length = numberAt(cdb, count) || (WRITE_SAME.has(cdb[0]) ? blocks - start : 0);
    const step = Math.ceil(PIECE_BYTES / blockBytes);
    if (isTape || isLinked || length <= step || start + length > Math.min(blocks, 256 ** address[1])) return undefined;
    const most = WRITE_SAME.has(cdb[0]) && numberAt(ask(BLOCK_LIMITS).data, MOST_WRITTEN_SAME);
    return most && length > most ? undefined : new LongCommand(cdb, start, start + length, step);
  }

  get isDone(): boolean {
    return this.next === this.end;
  }

  /** Whether the piece that was given last had others before it. */
  get isUnderWay(): boolean {
    return this.next > this.start + this.step;
  }

  nextPiece(): Uint8Array {
    const piece = Uint8Array.from(this.cdb);
    const { address, count } = fieldsOf(piece);
    const blocks = Math.min(this.step, this.end - this.next);
    piece.set(bigEndian(this.next, address[1]), address[0]);
    piece.set(bigEndian(blocks, count[1]), count[0]);
    this.next += blocks;
    return piece;
  }
}
