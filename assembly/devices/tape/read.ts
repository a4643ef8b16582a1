import { Occasion } from "../../ports/faults";
import { Io } from "../../ports/port";
import { givesUp } from "../../storage/interruption";
import { FULL_BUS } from "../../support/build";
import { Bytes } from "../../support/bytes";
import { Counter } from "../../scsi/pages/log-pages";
import { Sense } from "../../scsi/sense/sense";
import { labour } from "../../scsi/tasks/labour";
import { Task } from "../../scsi/tasks/task";
import { Found } from "./cartridge";
import { failAt, failLength } from "./conditions";
import { Tape, tapeOf } from "./tape";
import { GRANULE_BYTES } from "./transfer";

const SUPPRESS_INCORRECT_LENGTH: u32 = 0x02;
const BYTE_COMPARE: u32 = 0x02;

const part = new Bytes();

export function read(task: Task): void {
  const tape = tapeOf(task);
  const transfer = tape.transfer;
  const moves = transfer.begin(task, tape.blockLength, tape.cartridge.position);
  if (transfer.fixed && task.cdb[1] & SUPPRESS_INCORRECT_LENGTH) return task.refuseCdb(1, 1);
  if (!moves || !enterRecord(task, tape)) return;

  const whole = transfer.fixed && !task.failed;
  task.finisher = returnIfInterrupted;
  task.send(whole ? (transfer.records as u64) * transfer.recordLength : transfer.end, GRANULE_BYTES, produce);
}

/** Moves as READ does, and stops where that would. It compares nothing. */
export function verify(task: Task): void {
  const tape = tapeOf(task);
  const transfer = tape.transfer;
  if (task.cdb[1] & BYTE_COMPARE) return task.refuseCdb(1, 1);
  if (!transfer.begin(task, tape.blockLength, tape.cartridge.position)) return;
  labour(task, verifyRecord);
  if (FULL_BUS && task.step) task.finisher = strayIfInterrupted;
}

function strayIfInterrupted(task: Task): void {
  returnIfInterrupted(task);
  if (task.interrupted) tapeOf(task).cartridge.strayed = true;
}

function verifyRecord(task: Task): bool {
  const tape = tapeOf(task);
  if (givesUp()) failAt(task, Found.CardError);
  else enterRecord(task, tape);
  return ++tape.transfer.moved < tape.transfer.records && !task.failed;
}

/** Moves over the next object. True if it has data to send, even if its length fails the task. */
function enterRecord(task: Task, tape: Tape): bool {
  const transfer = tape.transfer;
  const cartridge = tape.cartridge;
  let found = cartridge.peek();
  cartridge.strayed = false;
  if (found < Found.EndOfData) cartridge.pass(found);
  if (FULL_BUS && found == Found.Record && !isLegible(task, tape, cartridge.position.block - 1))
    found = Found.BadRecord;
  if (found != Found.Record) {
    failAt(task, found).withInformation(transfer.residue);
    return false;
  }
  const length = cartridge.recordLength;
  transfer.at = 0;
  transfer.end = min(length, transfer.recordLength);
  if (length != transfer.recordLength && !suppresses(task, length > transfer.recordLength)) {
    failLength(task).withInformation(transfer.fixed ? transfer.residue : transfer.recordLength - length);
  }
  return true;
}

function isLegible(task: Task, tape: Tape, block: u32): bool {
  if (!tape.isFaulty(Occasion.Read, block, 1)) return true;
  if (!tape.retries(task) || tape.isFaulty(Occasion.Reread, block, 1)) return false;
  // The information field of a tape is the residue.
  tape.noteRecovery(task, Sense.RecoveredWithRetries, 0);
  return true;
}

/** SILI hides a record that is too long only while the drive has no block length. */
function suppresses(task: Task, tooLong: bool): bool {
  return (task.cdb[1] & SUPPRESS_INCORRECT_LENGTH) != 0 && !(tooLong && tapeOf(task).blockLength != 0);
}

function produce(task: Task, chunk: Bytes): i32 {
  const tape = tapeOf(task);
  const transfer = tape.transfer;
  let filled = 0;
  while (filled < chunk.length) {
    if (transfer.at == transfer.end && (task.failed || !enterRecord(task, tape))) break;
    part.pointAt(chunk, filled, min<u32>(chunk.length - filled, transfer.end - transfer.at));
    const io = tape.cartridge.read(transfer.at, part);
    if (io != Io.Ok) {
      tape.failIo(task, io, false).withInformation(transfer.residue);
      break;
    }
    filled += part.length;
    transfer.at += part.length;
    if (transfer.at == transfer.end) transfer.moved++;
  }
  tape.count(Counter.BytesRead, filled);
  return filled;
}

/** The drive reads ahead of the bus, so the host could not tell where a broken READ left it. It can just try again. */
function returnIfInterrupted(task: Task): void {
  const tape = tapeOf(task);
  if (task.interrupted) tape.cartridge.position.copyFrom(tape.transfer.start);
}
