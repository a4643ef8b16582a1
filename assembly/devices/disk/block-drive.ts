// @hot file
import { port } from "../../ports";
import { Occasion } from "../../ports/faults";
import { Io } from "../../ports/port";
import { ImageSet } from "../../storage/image-set";
import { File } from "../../storage/volume";
import { FULL_BUS } from "../../support/build";
import { Bytes } from "../../support/bytes";
import { CommandTable } from "../../scsi/tasks/command";
import { RecoveryFlag, SCRATCH } from "../../scsi/tasks/device";
import { Drive } from "../../scsi/drive/drive";
import { DriveProfile } from "../../scsi/drive/drive-profile";
import { Counter } from "../../scsi/pages/log-pages";
import { Opcode } from "../../scsi/opcodes";
import { Sense } from "../../scsi/sense/sense";
import { Settings } from "../../scsi/settings";
import { Task } from "../../scsi/tasks/task";

const STOPS_AT_ERROR: u32 = RecoveryFlag.PostError | RecoveryFlag.DisableTransferOnError;

const oneBlock = new Bytes();
const scratchPart = new Bytes();

export function blockDriveOf(task: Task): BlockDrive {
  return changetype<BlockDrive>(task.unit);
}

/** The first `length` bytes of SCRATCH. */
export function scratch(length: i32): Bytes {
  return scratchPart.pointAt(SCRATCH, 0, length);
}

function isRead(opcode: u32): bool {
  return opcode == Opcode.Read6 || opcode == Opcode.Read10 || opcode == Opcode.Read12 || opcode == Opcode.Read16;
}

/** A drive whose medium is a row of equal blocks. */
export abstract class BlockDrive extends Drive {
  file: File;
  blockSize: u32 = 0;
  blocks: u64 = 0;
  /** The extent of the running command, in bytes of the medium. */
  start: u64 = 0;
  extentBytes: u64 = 0;
  /** How much of it has been dealt with, where no data crosses the bus. */
  done: u64 = 0;

  constructor(model: DriveProfile, settings: Settings, commands: CommandTable, images: ImageSet) {
    super(model, settings, commands, images);
    this.file = images.volume.newFile();
  }

  /** Whole blocks, from a byte offset in the medium. */
  readMedium(offset: u64, into: Bytes): Io {
    return this.file.read(offset, into);
  }

  /** As `readMedium`, where the simulator has its say. */
  @inline
  attemptRead(occasion: Occasion, offset: u64, into: Bytes): Io {
    if (FULL_BUS && this.isFaulty(occasion, offset / this.blockSize, into.length / this.blockSize)) return Io.Failed;
    return this.readMedium(offset, into);
  }

  /** What there is of a block that cannot be read, for a host that has set TB. */
  salvage(_offset: u64, into: Bytes): void {
    into.fill(0, into.length);
  }

  /** Reads the first block and the last. */
  passesSelfTest(): bool {
    if (!super.passesSelfTest()) return false;
    if (!this.file.isOpen) return true;
    const byte = scratch(1);
    return this.file.read(0, byte) == Io.Ok && this.file.read(this.file.size - 1, byte) == Io.Ok;
  }

  /** Makes these blocks the running command's, or fails it. */
  setExtent(task: Task, block: u64, count: u64): bool {
    if (block >= this.blocks || count > this.blocks - block) {
      task.fail(Sense.LbaOutOfRange).withInformation(max(block, this.blocks));
      return false;
    }
    this.start = block * this.blockSize;
    this.extentBytes = count * this.blockSize;
    this.done = 0;
    return true;
  }

  /** Gives the bytes that were read. If they are not all, the task has failed with the block that is at fault. */
  read(task: Task, offset: u64, into: Bytes): i32 {
    return this.attemptRead(Occasion.Read, offset, into) == Io.Ok ? into.length : this.reread(task, offset, into);
  }

  /** As much of the rest of the extent as fits in SCRATCH. Null at its end, and if the task cannot go on. */
  nextPiece(task: Task): Bytes | null {
    if (this.done >= this.extentBytes || task.failed) return null;
    if (port.resetPending()) {
      task.fail(Sense.CommandAborted);
      return null;
    }
    const most = SCRATCH.length - (SCRATCH.length % this.blockSize);
    return scratch(min<u64>(this.extentBytes - this.done, most) as i32);
  }

  /** True if more of the extent is left. */
  advance(bytes: i32): bool {
    this.done += bytes;
    return this.done < this.extentBytes;
  }

  /** Moves a block to a spare place, if `flag` of page 01h allows that and it helps. */
  protected reallocate(_task: Task, _block: u64, _flag: RecoveryFlag): bool {
    return false;
  }

  /** The block has been read at the second try. Under DTE a READ fails there, once that block has been sent. */
  protected recoverAt(task: Task, block: u64): void {
    const moved = this.reallocate(task, block, RecoveryFlag.ReadReallocation);
    const code = moved ? Sense.RecoveredAndReallocated : Sense.RecoveredWithRetries;
    this.noteRecovery(task, code, block);
    const stops = isRead(task.cdb[0]) && (this.recoveryFlags() & STOPS_AT_ERROR) == STOPS_AT_ERROR;
    if (stops) task.fail(code).withInformation(block);
  }

  private reread(task: Task, offset: u64, into: Bytes): i32 {
    let counted = false;
    for (let at = 0; at < into.length; at += this.blockSize) {
      const block = (offset + at) / this.blockSize;
      let io = this.attemptRead(Occasion.Read, offset + at, oneBlock.pointAt(into, at, this.blockSize));
      if (io == Io.Ok) continue;
      if (FULL_BUS && io == Io.Failed && this.retries(task))
        io = this.attemptRead(Occasion.Reread, offset + at, oneBlock);
      if (!FULL_BUS || io != Io.Ok) {
        this.failIo(task, io, false).withInformation(block);
        return at;
      }
      this.recoverAt(task, block);
      counted = true;
      if (task.failed) return at + this.blockSize;
    }
    if (!counted) this.count(Counter.Rereads);
    return into.length;
  }
}
