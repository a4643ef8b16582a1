// FORMAT UNIT. A card needs no formatting, so the blocks keep their data unless the host gives a pattern for them.
import { ALL_BLOCKS, Occasion } from "../../ports/faults";
import { FULL_BUS } from "../../support/build";
import { Bytes } from "../../support/bytes";
import { CHUNK_BYTES } from "../../support/limits";
import { meet } from "../../scsi/tasks/mishaps";
import { Standard } from "../../scsi/tasks/profile";
import { Task } from "../../scsi/tasks/task";
import { Sense } from "../../scsi/sense/sense";
import { addDefects, beginChange, endChange } from "./defect-commands";
import { DEFECT_FORMAT, descriptorBytes, knowsFormat } from "./defect-formats";
import { diskOf } from "./disk";
import { commit, fillExtent } from "./write";

/** Byte 1 of the CDB. */
const PROTECTION: u32 = 0xc0;
const LONG_LIST: u32 = 0x20;
const FORMAT_DATA: u32 = 0x10;
const COMPLETE_LIST: u32 = 0x08;

/** The list's header, as `listHeader` keeps it: byte 1, then the length of the defect list. */
const OPTIONS_VALID: u32 = 0x80_0000;
const OPTIONS: u32 = 0x7c_0000;
const HAS_PATTERN: u32 = 0x08_0000;
const IMMEDIATE: u32 = 0x02_0000;
const LENGTH: u32 = 0xffff;

/** The pattern's descriptor, as `listDetail` keeps it: the modifier, the type, then the length. */
const DESCRIPTOR_BYTES: i32 = 4;
const STAMP_ADDRESS: u32 = 0xc000_0000;
const enum PatternType {
  Zeros,
  Repeated,
}

const NOTHING = new Bytes();

export function formatUnit(task: Task): void {
  const disk = diskOf(task);
  const flags = task.cdb[1];
  const spc3 = disk.model.standard >= Standard.Spc3;
  const headerBytes = spc3 && flags & LONG_LIST ? 8 : 4;
  disk.listHeader = disk.listDetail = 0;
  if (spc3 && flags & PROTECTION) task.refuseCdb(1, 7);
  else if (!(flags & FORMAT_DATA) || disk.speaksSasi) format(task, NOTHING);
  else if (!knowsFormat(disk, flags & DEFECT_FORMAT)) task.refuseCdb(1, 2);
  else task.receive(headerBytes, headerBytes, takeHeader);
}

function takeHeader(task: Task, header: Bytes): i32 {
  const disk = diskOf(task);
  const lengthAt = header.length == 4 ? 2 : 4;
  const length = header.length == 4 ? header.be16(lengthAt) : header.be32(lengthAt);
  const options = header[1] << 16;
  disk.listHeader = options | (length & LENGTH);

  // A pattern destroys data, so no drive takes one without FOV.
  if (!(options & OPTIONS_VALID) && options & (disk.model.strictCdb ? OPTIONS : HAS_PATTERN))
    task.refuseParameter(1, 7);
  else if (length % descriptorBytes(task.cdb[1] & DEFECT_FORMAT)) task.refuseParameter(lengthAt);
  else if (length > (CHUNK_BYTES as u32)) task.refuseParameter(lengthAt);
  else if (options & HAS_PATTERN) task.receiveMore(DESCRIPTOR_BYTES, takeDescriptor);
  else expectRest(task);
  return header.length;
}

function takeDescriptor(task: Task, descriptor: Bytes): i32 {
  const disk = diskOf(task);
  const at = task.offset as i32;
  const length = descriptor.be16(2);
  const most = min<u32>(disk.blockSize, CHUNK_BYTES - (disk.listHeader & LENGTH));
  disk.listDetail = descriptor.be32(0);
  if ((disk.listDetail & STAMP_ADDRESS) == STAMP_ADDRESS) task.refuseParameter(at, 7);
  else if (descriptor[1] > (PatternType.Repeated as u32)) task.refuseParameter(at + 1);
  else if (length > most || (length == 0) != (descriptor[1] == PatternType.Zeros)) task.refuseParameter(at + 2);
  else expectRest(task);
  return descriptor.length;
}

function expectRest(task: Task): void {
  const length = (diskOf(task).listDetail & LENGTH) + (diskOf(task).listHeader & LENGTH);
  if (length) task.receiveMore(length, format);
  else format(task, NOTHING);
}

/** `rest` is the pattern, then the defect list. */
function format(task: Task, rest: Bytes): i32 {
  const disk = diskOf(task);
  const flags = disk.speaksSasi ? 0 : task.cdb[1];
  const patternBytes = disk.listDetail & LENGTH;
  beginChange(task);
  disk.flaws.length = 0;
  if (flags & FORMAT_DATA && flags & COMPLETE_LIST) disk.grownDefects.length = 0;
  addDefects(task, flags & DEFECT_FORMAT, rest, patternBytes);
  endChange(task);
  if (!task.failed && disk.diskModel.announcesFormat) disk.sense.announce(Sense.MediumMayHaveChanged, task.initiator);
  if (FULL_BUS && !task.failed) {
    meet(disk, Occasion.Reassigned, 0, ALL_BLOCKS);
    if (disk.queue.mechanism) disk.queue.mechanism!.format(task, (disk.listHeader & IMMEDIATE) != 0);
  }

  if (!task.failed && disk.listHeader & HAS_PATTERN && disk.setExtent(task, 0, disk.blocks)) {
    task.finisher = commit;
    fillExtent(task, rest, patternBytes, (disk.listDetail & STAMP_ADDRESS) != 0);
  }
  return rest.length;
}
