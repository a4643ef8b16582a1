// The commands that move the tape without data, or tell where it is.
import { Opcode } from "../../scsi/opcodes";
import { Sense } from "../../scsi/sense/sense";
import { Task } from "../../scsi/tasks/task";
import { Cartridge, Found } from "./cartridge";
import { failAt, failAtBeginning } from "./conditions";
import { ANY } from "./position";
import { isPutOff } from "./scouting";
import { tapeOf } from "./tape";
import { flush } from "./write";

/** The code of SPACE, and the destination type of LOCATE(16). */
const enum Unit {
  Blocks = 0,
  Filemarks = 1,
  EndOfData = 3,
}

/** The service actions of READ POSITION. */
const enum Form {
  Short = 0x00,
  VendorShort = 0x01,
  Long = 0x06,
  Extended = 0x08,
}

const enum PositionFlag {
  BeginningOfPartition = 0x80,
  EndOfPartition = 0x40,
}

const CHANGE_PARTITION: u32 = 0x02;
const LOAD: u32 = 0x01;
const TO_END_OF_TAPE: u32 = 0x04;
const SHORT_FORM_BYTES: i32 = 20;
const LONG_FORM_BYTES: i32 = 32;

function capped(goal: u64): u32 {
  return min<u64>(goal, ANY) as u32;
}

function moveTo(task: Task, block: u32, file: u32): void {
  if (isPutOff(task, block, file)) return;
  const found = tapeOf(task).cartridge.move(block, file);
  const wantedEnd = block == ANY && file == ANY && found == Found.EndOfData;
  if (found != Found.Goal && !wantedEnd) failAt(task, found);
}

export function rewind(task: Task): void {
  if (flush(task)) moveTo(task, 0, ANY);
}

export function space(task: Task): void {
  const cartridge = tapeOf(task).cartridge;
  const unit: Unit = task.cdb[1] & 0x0f;
  const count = ((task.cdb.be24(2) << 8) as i32) >> 8;
  if (unit == Unit.EndOfData) moveTo(task, ANY, ANY);
  else if (unit != Unit.Blocks && unit != Unit.Filemarks) task.refuseCdb(1, 3);
  else if (count > 0) spaceForward(task, cartridge, unit, count);
  else if (count < 0 && unit == Unit.Blocks) backOverBlocks(task, cartridge, -count);
  else if (count < 0) backOverFilemarks(task, cartridge, -count);
}

function spaceForward(task: Task, cartridge: Cartridge, unit: Unit, count: u32): void {
  const position = cartridge.position;
  const block = position.block;
  const file = position.file;
  const overBlocks = unit == Unit.Blocks;
  const goalBlock = overBlocks ? capped((block as u64) + count) : ANY;
  const goalFile = overBlocks ? file + 1 : capped((file as u64) + count);
  if (isPutOff(task, goalBlock, goalFile)) return;
  let found = cartridge.move(goalBlock, goalFile);
  const marks = position.file - file;
  if (overBlocks && marks > 0) found = Found.Filemark;
  if (found != Found.Goal)
    failAt(task, found).withInformation(count - (overBlocks ? position.block - block - marks : marks));
}

/** Going back, the residue is a magnitude, as on real drives. */
function backOverBlocks(task: Task, cartridge: Cartridge, count: u32): void {
  const block = cartridge.position.block;
  const file = cartridge.position.file;
  const found = cartridge.move(block - min(count, block));
  if (found != Found.Goal) {
    failAt(task, found);
  } else if (cartridge.position.file < file) {
    if (!stopBeforeFilemark(task, cartridge, file)) return;
    failAt(task, Found.Filemark).withInformation(count - (block - cartridge.position.block - 1));
  } else if (count > block) {
    failAtBeginning(task).withInformation(count - block);
  }
}

function backOverFilemarks(task: Task, cartridge: Cartridge, count: u32): void {
  const file = cartridge.position.file;
  if (count <= file) {
    stopBeforeFilemark(task, cartridge, file - count + 1);
  } else {
    moveTo(task, 0, ANY);
    if (!task.failed) failAtBeginning(task).withInformation(count - file);
  }
}

/** Filemarks count from 1. */
function stopBeforeFilemark(task: Task, cartridge: Cartridge, mark: u32): bool {
  moveTo(task, ANY, mark);
  if (!task.failed) moveTo(task, cartridge.position.block - 1, ANY);
  return !task.failed;
}

export function locate(task: Task): void {
  const cdb = task.cdb;
  const long = cdb[0] == Opcode.Locate16;
  const partitionAt = long ? 3 : 8;
  const unit: Unit = long ? (cdb[1] >> 3) & 7 : Unit.Blocks;
  // ANY itself would mean the end of data, and not a place beyond it.
  const goal = min<u64>(long ? cdb.be64(4) : cdb.be32(3), ANY - 1) as u32;
  if (cdb[1] & CHANGE_PARTITION && cdb[partitionAt] != 0) task.refuseCdb(partitionAt);
  else if (unit != Unit.Blocks && unit != Unit.Filemarks && unit != Unit.EndOfData) task.refuseCdb(1, 5);
  else moveTo(task, unit == Unit.Blocks ? goal : ANY, unit == Unit.Filemarks ? goal : ANY);
}

export function readPosition(task: Task): void {
  const tape = tapeOf(task);
  const position = tape.cartridge.position;
  const out = task.beginReply(LONG_FORM_BYTES);
  out[0] =
    (position.block == 0 ? PositionFlag.BeginningOfPartition : 0) |
    (tape.pastEarlyWarning ? PositionFlag.EndOfPartition : 0);
  switch (task.cdb[1] & 0x1f) {
    case Form.Short:
    case Form.VendorShort:
      out.setBe32(4, position.block);
      out.setBe32(8, position.block);
      return task.reply(SHORT_FORM_BYTES, SHORT_FORM_BYTES);
    case Form.Long:
      out.setBe64(8, position.block);
      out.setBe64(16, position.file);
      return task.reply(LONG_FORM_BYTES, LONG_FORM_BYTES);
    case Form.Extended:
      out.setBe16(2, LONG_FORM_BYTES - 4);
      out.setBe64(8, position.block);
      out.setBe64(16, position.block);
      return task.reply(LONG_FORM_BYTES, task.cdb.be16(7));
    default:
      task.refuseCdb(1, 4);
  }
}

export function loadUnload(task: Task): void {
  const loader = tapeOf(task).loader;
  if (!(task.cdb[4] & LOAD)) {
    if (flush(task)) loader.eject(task);
    return;
  }
  if (task.cdb[4] & TO_END_OF_TAPE) return task.refuseCdb(4, 2);
  loader.loadFor(task);
  if (loader.readiness() == Sense.None) rewind(task);
  else task.fail(loader.readiness());
}
