// The commands that change blocks. None sends GOOD before its data is on the card.
import { Io } from "../../ports/port";
import { FULL_BUS } from "../../support/build";
import { Bytes } from "../../support/bytes";
import { MAX_WRITE_SAME_BLOCKS } from "../../support/limits";
import { Opcode } from "../../scsi/opcodes";
import { labour } from "../../scsi/tasks/labour";
import { Standard } from "../../scsi/tasks/profile";
import { Mover, Task } from "../../scsi/tasks/task";
import { scratch } from "./block-drive";
import { diskOf, storeLists } from "./disk";
import { addressIn, takeExtent, takeOpenExtent } from "./extent";
import { compareChunk } from "./read";

const FORCE_UNIT_ACCESS: u32 = 0x08;

const part = new Bytes();

// @hot
function settle(task: Task, throughCache: bool): void {
  const disk = diskOf(task);
  const io = throughCache ? disk.file.sync() : disk.file.commit();
  if (io != Io.Ok) disk.failIo(task, io, true).withInformation(disk.start / disk.blockSize);
  storeLists(task);
}

/** The finishers of a write. */
// @hot
export function commit(task: Task): void {
  settle(task, !diskOf(task).writeCache);
}

export function sync(task: Task): void {
  settle(task, true);
}

export function receiveBlocks(task: Task, length: u64, consumer: Mover): void {
  const forced = task.cdb[0] != Opcode.Write6 && (task.cdb[1] & FORCE_UNIT_ACCESS) != 0;
  task.finisher = forced ? sync : commit;
  task.receive(length, diskOf(task).blockSize, consumer);
}

// @hot
export function writeBlocks(task: Task): void {
  if (takeExtent(task)) receiveBlocks(task, diskOf(task).extentBytes, writeChunk);
}

// @hot
function writeChunk(task: Task, chunk: Bytes): i32 {
  const disk = diskOf(task);
  return disk.write(task, disk.start + task.offset, chunk);
}

/** With BytChk or without, the blocks are read back and compared. */
export function writeAndVerify(task: Task): void {
  if (!takeExtent(task)) return;
  receiveBlocks(task, diskOf(task).extentBytes, writeAndCompareChunk);
  task.finisher = sync;
}

function writeAndCompareChunk(task: Task, chunk: Bytes): i32 {
  const length = writeChunk(task, chunk);
  return length < chunk.length ? length : compareChunk(task, chunk);
}

export function orWrite(task: Task): void {
  if (takeExtent(task)) receiveBlocks(task, diskOf(task).extentBytes, orChunk);
}

function orChunk(task: Task, chunk: Bytes): i32 {
  const disk = diskOf(task);
  const medium = scratch(chunk.length);
  if (disk.read(task, disk.start + task.offset, medium) < chunk.length) return 0;
  for (let i = 0; i < chunk.length; i++) medium[i] = medium[i] | chunk[i];
  return writeChunk(task, medium);
}

/** No other command comes between the two halves, since a drive runs one task at a time. */
export function compareAndWrite(task: Task): void {
  const disk = diskOf(task);
  if (disk.setExtent(task, addressIn(task.cdb), task.cdb[13])) {
    receiveBlocks(task, 2 * disk.extentBytes, compareOrWriteChunk);
  }
}

function compareOrWriteChunk(task: Task, chunk: Bytes): i32 {
  const disk = diskOf(task);
  const half = disk.extentBytes;
  const compared = task.offset < half ? (min<u64>(half - task.offset, chunk.length) as i32) : 0;
  const alike = compared ? compareChunk(task, part.pointAt(chunk, 0, compared)) : 0;
  if (alike < compared || compared == chunk.length) return alike;
  const rest = scratch(chunk.length - compared);
  rest.copyFrom(0, chunk, compared, rest.length);
  return compared + disk.write(task, disk.start + task.offset + compared - half, rest);
}

export function writeSame(task: Task): void {
  const disk = diskOf(task);
  if (!takeOpenExtent(task)) return;
  if (disk.model.standard >= Standard.Spc3 && disk.extentBytes > MAX_WRITE_SAME_BLOCKS * disk.blockSize) {
    return task.refuseCdb(task.cdb[0] == Opcode.WriteSame10 ? 7 : 10);
  }
  task.finisher = commit;
  task.receive(disk.blockSize, disk.blockSize, takeSameBlock);
}

function takeSameBlock(task: Task, block: Bytes): i32 {
  fillExtent(task, block, block.length, false);
  return block.length;
}

/**
 * Repeats the first `length` bytes of `chunk`, which has come from the host, within each block of the extent. None give
 * zeros. `stamped` blocks begin with their address.
 */
export function fillExtent(task: Task, chunk: Bytes, length: i32, stamped: bool): void {
  const disk = diskOf(task);
  disk.pattern.pointAt(chunk, 0, length);
  disk.stampsBlocks = stamped;
  labour(task, fillPiece);
}

function fillPiece(task: Task): bool {
  const disk = diskOf(task);
  const piece = disk.nextPiece(task);
  if (!piece) return false;
  const size = disk.blockSize as i32;
  const offset = disk.start + disk.done;
  // Once the task has left the bus, others use SCRATCH between its steps.
  if (disk.done == 0 || (FULL_BUS && task.step)) repeat(disk.pattern, size, piece);
  if (disk.stampsBlocks) {
    for (let at = 0, block = (offset / size) as u32; at < piece.length; at += size) piece.setBe32(at, block++);
  }
  return disk.advance(disk.write(task, offset, piece));
}

function repeat(pattern: Bytes, blockSize: i32, into: Bytes): void {
  for (let i = 0; i < blockSize; i++) into[i] = pattern.length ? pattern[i % pattern.length] : 0;
  for (let at = blockSize; at < into.length; at += blockSize) into.copyFrom(at, into, 0, blockSize);
}

export function synchronizeCache(task: Task): void {
  if (takeOpenExtent(task) && diskOf(task).file.writable) sync(task);
}
