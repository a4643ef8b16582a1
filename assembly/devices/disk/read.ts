// The commands that leave a medium of blocks as it is.
import { Bytes } from "../../support/bytes";
import { Command, CommandTable, Rule } from "../../scsi/tasks/command";
import { DRIVE_COMMANDS, succeed } from "../../scsi/commands/drive-commands";
import { Counter } from "../../scsi/pages/log-pages";
import { Opcode } from "../../scsi/opcodes";
import { RecoveryFlag } from "../../scsi/tasks/device";
import { labour } from "../../scsi/tasks/labour";
import { Standard } from "../../scsi/tasks/profile";
import { Sense } from "../../scsi/sense/sense";
import { Task } from "../../scsi/tasks/task";
import { Field } from "../../scsi/cdb-fields";
import { blockDriveOf, scratch } from "./block-drive";
import { addressIn, takeExtent, takeOpenExtent } from "./extent";

export const READS: Rule = Rule.NeedsMedium | Rule.OnlyReads;
export const MEASURES: Rule = Rule.NeedsMedium | Rule.PassesPersistent | Rule.PassesSinceSpc;
const BYTE_CHECK: u32 = 0x02;
const PARTIAL_MEDIUM_INDICATOR: u32 = 0x01;

const badBlock = new Bytes();

// @hot
export function readBlocks(task: Task): void {
  const drive = blockDriveOf(task);
  if (takeExtent(task)) task.send(drive.extentBytes, drive.blockSize, readChunk);
}

// @hot
function readChunk(task: Task, chunk: Bytes): i32 {
  const drive = blockDriveOf(task);
  const length = drive.read(task, drive.start + task.offset, chunk);
  drive.count(Counter.BytesRead, length);
  return task.failed ? endAtError(task, chunk, length) : length;
}

/** The block at fault may be the last of its chunk, so a short count would not end the transfer. */
function endAtError(task: Task, chunk: Bytes, length: i32): i32 {
  const drive = blockDriveOf(task);
  if (task.sense.code == Sense.UnrecoveredReadError && drive.recoveryFlags() & RecoveryFlag.TransferBlock) {
    drive.salvage(drive.start + task.offset + length, badBlock.pointAt(chunk, length, drive.blockSize));
    length += drive.blockSize;
  }
  task.length = task.offset + length;
  return length;
}

export function verify(task: Task): void {
  const drive = blockDriveOf(task);
  if (!takeExtent(task)) return;
  if (task.cdb[1] & BYTE_CHECK) task.receive(drive.extentBytes, drive.blockSize, compareChunk);
  else labour(task, verifyPiece);
}

function verifyPiece(task: Task): bool {
  const drive = blockDriveOf(task);
  const piece = drive.nextPiece(task);
  return piece != null && drive.advance(readToVerify(task, drive.done, piece));
}

function readToVerify(task: Task, position: u64, into: Bytes): i32 {
  const drive = blockDriveOf(task);
  const length = drive.read(task, drive.start + position, into);
  drive.count(Counter.BytesVerified, length);
  if (length < into.length) drive.count(Counter.VerifyErrors);
  return length;
}

/** Compares the host's data with the medium, and gives the length of the blocks that are alike. */
export function compareChunk(task: Task, chunk: Bytes): i32 {
  const drive = blockDriveOf(task);
  const medium = scratch(chunk.length);
  const length = readToVerify(task, task.offset, medium);
  const difference = chunk.firstDifference(0, medium, 0, length);
  if (difference < 0) return length;
  // SBC-3 names the byte of the host's data. Earlier drives name the block.
  const position = task.offset + difference;
  const namesByte = drive.model.standard >= Standard.Spc3;
  task
    .fail(Sense.MiscompareDuringVerify)
    .withInformation(namesByte ? position : (drive.start + position) / drive.blockSize);
  return difference - (difference % drive.blockSize);
}

export function seek(task: Task): void {
  blockDriveOf(task).setExtent(task, addressIn(task.cdb), 0);
}

/** GOOD is the answer of a drive whose cache could not take all the blocks. */
export function preFetch(task: Task): void {
  takeOpenExtent(task);
}

/** No block is slower to reach than the one before it, so PMI gives the last block too. */
function readCapacity10(task: Task): void {
  const drive = blockDriveOf(task);
  const address = addressIn(task.cdb);
  if (!(task.cdb[8] & PARTIAL_MEDIUM_INDICATOR)) {
    if (address && drive.model.strictCdb) return task.refuseCdb(2);
  } else if (!drive.setExtent(task, address, 0)) {
    return;
  }
  const out = task.beginReply(0);
  out.setBe32(0, min<u64>(drive.blocks - 1, u32.MAX_VALUE) as u32);
  out.setBe32(4, drive.blockSize);
  task.reply(8, 8);
}

export const READ_6 = new Command(Opcode.Read6, readBlocks, READS).with(Field.Lba6, Field.Length6);
// prettier-ignore
export const READ_10 = new Command(Opcode.Read10, readBlocks, READS)
  .with(Field.Dpo, Field.Fua, Field.Lba10, Field.Length10);

// prettier-ignore
export const READ_COMMANDS = new CommandTable([
  READ_10,
  READ_6,
  new Command(Opcode.ReadCapacity10, readCapacity10, MEASURES)
    .with(Field.Lba10, Field.PartialMedium10),
  new Command(Opcode.Verify10, verify, READS)
    .with(Field.Dpo, Field.ByteCheck, Field.Lba10, Field.Group10, Field.Length10),
  new Command(Opcode.Seek6, seek, READS).with(Field.Lba6),
  new Command(Opcode.Seek10, seek, READS).with(Field.Lba10),
  new Command(Opcode.RezeroUnit, succeed, READS),
  new Command(Opcode.PreFetch10, preFetch, READS).from(Standard.Spc)
    .with(Field.CacheImmediate, Field.Lba10, Field.Group10, Field.Length10),
], DRIVE_COMMANDS);
