import { Task } from "../../scsi/tasks/task";
import { Position } from "./position";

const FIXED: u32 = 0x01;

/** Records run across chunks, so the bus may cut a transfer wherever it suits the card. */
export const GRANULE_BYTES: i32 = 512;

/** The state of the command that is running. */
@final
export class Transfer {
  fixed: bool = false;
  /** What the CDB asks for. A variable transfer is one record. */
  records: u32 = 0;
  recordLength: u32 = 0;
  /** The records that are done. */
  moved: u32 = 0;
  /** Within the present record. */
  at: u32 = 0;
  end: u32 = 0;
  /** Where the command found the tape. WRITE FILEMARKS keeps its own here too. */
  readonly start: Position = new Position();
  /** Where SPACE or LOCATE is bound for. */
  readonly goal: Position = new Position();

  /** In the units of the CDB: blocks if they are fixed, else bytes. */
  get residue(): u32 {
    return (this.records - this.moved) * (this.fixed ? 1 : this.recordLength);
  }

  /** False if there is nothing to move, or the task has failed. */
  begin(task: Task, blockLength: u32, position: Position): bool {
    const count = task.cdb.be24(2);
    this.fixed = (task.cdb[1] & FIXED) != 0;
    this.records = this.fixed ? count : 1;
    this.recordLength = this.fixed ? blockLength : count;
    this.moved = this.at = this.end = 0;
    this.start.copyFrom(position);
    if (this.fixed && blockLength == 0) task.refuseCdb(1, 0);
    return count > 0 && !task.failed;
  }
}
