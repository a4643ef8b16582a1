// @hot file
import { port } from "../../ports";
import { Mishap, Occasion } from "../../ports/faults";
import { Io } from "../../ports/port";
import { ImageSet } from "../../storage/image-set";
import { diskBytes, isVhd, NOT_FIXED } from "../../storage/vhd";
import { ImageFiles, OpenMode } from "../../storage/volume";
import { FULL_BUS } from "../../support/build";
import { Bytes } from "../../support/bytes";
import { crc32 } from "../../support/crc32";
import { MAX_BLOCK_BYTES, MIN_SELECTED_BLOCK_BYTES, SKIP_MASK_BYTES } from "../../support/limits";
import { log } from "../../support/log";
import { Text } from "../../support/text";
import { CommandTable } from "../../scsi/tasks/command";
import { RecoveryFlag } from "../../scsi/tasks/device";
import { meet } from "../../scsi/tasks/mishaps";
import { Counter } from "../../scsi/pages/log-pages";
import { FormatField, MediumFormat } from "../../scsi/pages/medium-format";
import { Opcode } from "../../scsi/opcodes";
import { SavedRecord, Section } from "../../scsi/pages/saved-record";
import { Sense } from "../../scsi/sense/sense";
import { Quirk, Setting, Settings } from "../../scsi/settings";
import { Task } from "../../scsi/tasks/task";
import { BlockDrive, scratch } from "./block-drive";
import { BlockList, Flaw } from "./defects";
import { DiskModel } from "./disk-model";
import { Geometry } from "./geometry";

/** The device-specific byte of the mode header: the DPO and FUA bits are understood. */
const DPO_FUA: u32 = 0x10;
const START_DELAY_PER_ID_US: u64 = 12_000_000;

const oneBlock = new Bytes();

export function diskOf(task: Task): Disk {
  return changetype<Disk>(task.unit);
}

/** The command stands even if this fails: a flaw lapses by itself once its block has other data. Uses SCRATCH. */
export function storeLists(task: Task): void {
  const disk = diskOf(task);
  if (disk.listsChanged) disk.store();
  disk.listsChanged = false;
}

/** A direct-access device on one image file. */
export class Disk extends BlockDrive {
  readonly geometry: Geometry = new Geometry();
  readonly grownDefects: BlockList = BlockList.ofGrownDefects();
  /** The blocks that read as errors until they are written again. */
  readonly flaws: BlockList = BlockList.ofFlaws();
  /** A mended flaw or a reallocated block has yet to reach the saved record. */
  listsChanged: bool = false;
  /** Why the spindle does not turn, or None. */
  motor: Sense = Sense.None;
  /** It has turned since power-on, so the saved pages have been read. */
  hasSpun: bool = true;
  /** Page 08h, WCE. Without it every write goes through the host's cache too. */
  writeCache: bool = true;
  /** CHANGE DEFINITION has saved SCSI-1. */
  savedAsLegacy: bool = false;
  /** What the running command has learnt from the earlier parts of its data. */
  listHeader: u32 = 0;
  listDetail: u32 = 0;
  /** What FORMAT UNIT or WRITE SAME is writing. It lies in the buffer that it came in. */
  readonly pattern: Bytes = new Bytes();
  stampsBlocks: bool = false;
  /** Of the last SKIP READ or SKIP WRITE. */
  readonly skipMask: Bytes;
  private mediumBytes: u64 = 0;
  private files!: ImageFiles;

  constructor(
    readonly diskModel: DiskModel,
    settings: Settings,
    commands: CommandTable,
    images: ImageSet,
  ) {
    super(diskModel, settings, commands, images);
    this.skipMask = Bytes.allocate(settings.hasQuirk(Quirk.As400) ? SKIP_MASK_BYTES : 0);
    this.files = new ImageFiles(images.volume, this.file);
    this.blockSize = settings.on(Setting.BlockSize) ? settings.get(Setting.BlockSize) : diskModel.blockSize;
    if (settings.on(Setting.MotorStart)) this.motor = Sense.StartUnitRequired;
    else if (settings.on(Setting.DelayMotorStart)) this.motor = Sense.BecomingReady;
    this.hasSpun = !settings.on(Setting.MotorStart);
  }

  /** Byte 1 of a SASI host's FORMAT is the top of an address, and no list follows. */
  get speaksSasi(): bool {
    return this.settings.hasQuirk(Quirk.Omti | Quirk.Xebec);
  }

  /** In microseconds after power-on. */
  get motorDelay(): u64 {
    return this.motor == Sense.BecomingReady ? START_DELAY_PER_ID_US * this.settings.get(Setting.ID) : 0;
  }

  startMotor(): void {
    if (FULL_BUS && this.queue.mechanism && this.motor == Sense.StartUnitRequired) this.queue.mechanism!.start();
    this.motor = Sense.None;
  }

  /** Makes an image the medium, or logs why it cannot be. */
  load(path: Text): bool {
    this.unload();
    const problem = this.open(path);
    if (problem) {
      this.file.close();
      log.write(log.error().addText(path).add(": ").add(problem));
      return false;
    }
    this.geometry.fit(this.blocks, this.settings, this.diskModel.cylinders, this.diskModel.heads);
    this.openRecord(path);
    this.dropStaleFlaws();
    return true;
  }

  unload(): void {
    this.file.close();
    this.closeRecord();
    this.blocks = this.grownDefects.length = this.flaws.length = 0;
  }

  readiness(): Sense {
    if (!this.file.isOpen || !this.images.volume.present()) return Sense.MediumNotPresent;
    if (this.motor != Sense.None && this.startsNow()) this.startMotor();
    return this.motor;
  }

  writeProtected(): bool {
    return super.writeProtected() || (this.file.isOpen && !this.file.writable);
  }

  describe(format: MediumFormat): void {
    format.deviceSpecific = this.isLegacy ? 0 : DPO_FUA;
    format.blocks = this.blocks;
    format.blockSize = this.blockSize;
  }

  /** To pretend to another block size would make the host write in the wrong places, so it is taken or refused. */
  objection(wanted: MediumFormat): FormatField {
    if (wanted.blockSize && wanted.blockSize != this.blockSize && !this.canTake(wanted.blockSize)) {
      const line = log.warning().add("ID ").addNumber(this.settings.get(Setting.ID));
      log.write(line.add(": the host wants another block size; set BlockSize=").addNumber(wanted.blockSize));
      return FormatField.BlockSize;
    }
    if (this.model.forgivesModeLists) return FormatField.None;
    if (wanted.density) return FormatField.Density;
    if (wanted.mediumType && !this.model.removable) return FormatField.MediumType;
    return wanted.blocks && wanted.blocks != this.blocks ? FormatField.Blocks : FormatField.None;
  }

  /** The image stays as it is, and so do the heads and the sectors of a track. */
  adopt(wanted: MediumFormat): void {
    if (!wanted.blockSize || wanted.blockSize == this.blockSize) return;
    this.blockSize = wanted.blockSize;
    if (!this.file.isOpen) return;
    this.blocks = this.mediumBytes / this.blockSize;
    this.geometry.fitCylinders(this.blocks);
    this.grownDefects.remove(this.blocks, u64.MAX_VALUE);
    this.flaws.length = 0;
  }

  readMedium(offset: u64, into: Bytes): Io {
    if (this.flaws.length && this.flaws.touches(offset / this.blockSize, (offset + into.length) / this.blockSize)) {
      return Io.Failed;
    }
    return this.file.read(offset, into);
  }

  /** A flaw leaves the data as it was written. */
  salvage(offset: u64, into: Bytes): void {
    const block = offset / this.blockSize;
    if (!this.flaws.touches(block, block + 1) || this.file.read(offset, into) != Io.Ok) super.salvage(offset, into);
  }

  /** Gives the bytes that were written. If they are not all, the task has failed with the block that is at fault. */
  write(task: Task, offset: u64, from: Bytes): i32 {
    const length = this.writeKeepingFlaws(task, offset, from);
    if (this.flaws.length && this.flaws.remove(offset / this.blockSize, (offset + length) / this.blockSize)) {
      this.listsChanged = true;
    }
    return length;
  }

  @inline
  writeKeepingFlaws(task: Task, offset: u64, from: Bytes): i32 {
    const io = this.attemptWrite(offset, from);
    const length = io == Io.Ok ? from.length : this.rewrite(task, offset, from, io);
    this.count(Counter.BytesWritten, length);
    return length;
  }

  protected reallocate(task: Task, block: u64, flag: RecoveryFlag): bool {
    const allowed = (this.recoveryFlags() & flag) != 0 && !this.writeProtected() && this.grownDefects.hasRoomFor(block);
    if (!allowed || meet(this, Occasion.Reassigned, block, 1) != Mishap.Mended) return false;
    this.grownDefects.add(block);
    this.listsChanged = true;
    if (!task.finisher) task.finisher = storeLists;
    return true;
  }

  protected restore(cause: Sense): void {
    super.restore(cause);
    if (this.motor == Sense.StartUnitRequired && this.restartsByItself) this.startMotor();
  }

  protected loadSections(record: SavedRecord): void {
    if (record.find(Section.GrownDefects)) this.grownDefects.load(record.section, this.blocks);
    if (record.find(Section.FlawedBlocks)) this.flaws.load(record.section, this.blocks);
    const canChangeBack = this.rowOf(Opcode.ChangeDefinition) != null;
    if (canChangeBack && record.find(Section.LegacyDefinition)) this.isLegacy = this.savedAsLegacy = true;
  }

  protected storeSections(record: SavedRecord): void {
    record.add(Section.GrownDefects, this.grownDefects.bytes, this.grownDefects.length);
    record.add(Section.FlawedBlocks, this.flaws.bytes, this.flaws.length);
    record.close(Section.LegacyDefinition, this.savedAsLegacy ? 1 : 0);
  }

  /** Hosts that stop a disk, as Macs do before a restart, do not all start it again. */
  private get restartsByItself(): bool {
    return !this.model.strictCdb && !this.settings.on(Setting.MotorStart);
  }

  private canTake(blockSize: u32): bool {
    const inRange = blockSize >= MIN_SELECTED_BLOCK_BYTES && blockSize <= (MAX_BLOCK_BYTES as u32);
    return (
      this.settings.on(Setting.HostSetsBlockSize) && inRange && (!this.file.isOpen || blockSize <= this.mediumBytes)
    );
  }

  private startsNow(): bool {
    if (this.motor == Sense.BecomingReady) return port.micros() >= this.motorDelay;
    const task = this.queue.running;
    const onlyAsks = task != null && task.cdb[0] == Opcode.TestUnitReady;
    return this.restartsByItself && (!onlyAsks || this.settings.hasQuirk(Quirk.Apple));
  }

  private open(path: Text): string | null {
    if (this.blockSize > (MAX_BLOCK_BYTES as u32)) return "its blocks are larger than 8192 bytes";
    this.file = this.files.suiting(path);
    const writes = !this.settings.on(Setting.WriteProtect) && this.images.mayWrite(path);
    const io = this.file.open(path, writes ? OpenMode.Update : OpenMode.Read);
    if (io != Io.Ok) return io == Io.NotFound ? "there is no such file" : "it cannot be opened";
    if (this.file.size == 0) return "the image is empty";
    this.mediumBytes = diskBytes(this.file, path);
    this.blocks = this.mediumBytes / this.blockSize;
    return this.blocks ? null : isVhd(path) ? NOT_FIXED : "the image is shorter than one block";
  }

  /** A block whose data has changed behind the record's back, as when the user replaces the image, is sound. */
  private dropStaleFlaws(): void {
    const flaws = this.flaws;
    const data = scratch(this.blockSize);
    for (let at = flaws.length - Flaw.Bytes; at >= 0; at -= Flaw.Bytes) {
      const block = flaws.bytes.be64(at);
      if (this.file.read(block * this.blockSize, data) != Io.Ok) continue;
      if (crc32(data, 0, data.length) != flaws.bytes.be32(at + Flaw.TrueCheck)) flaws.remove(block, block + 1);
    }
  }

  @inline
  private attemptWrite(offset: u64, from: Bytes): Io {
    if (!FULL_BUS) return this.file.write(offset, from);
    const block = offset / this.blockSize;
    const count = from.length / this.blockSize;
    const io = this.isFaulty(Occasion.Write, block, count) ? Io.Failed : this.file.write(offset, from);
    if (io == Io.Ok) meet(this, Occasion.Written, block, count);
    return io;
  }

  /** A card may report an error late. Unless the earlier blocks prove safe, the command has failed at its first. */
  private rewrite(task: Task, offset: u64, from: Bytes, io: Io): i32 {
    if (offset > this.start && (io == Io.NoCard || this.file.commit() != Io.Ok)) {
      this.failIo(task, io, true).withInformation(this.start / this.blockSize);
      return 0;
    }
    let counted = false;
    for (let at = 0; at < from.length; at += this.blockSize) {
      const block = (offset + at) / this.blockSize;
      io = this.attemptWrite(offset + at, oneBlock.pointAt(from, at, this.blockSize));
      if (FULL_BUS && io == Io.Failed && this.reallocate(task, block, RecoveryFlag.WriteReallocation)) {
        this.noteRecovery(task, Sense.WriteErrorReallocated, block);
        counted = true;
        io = this.attemptWrite(offset + at, oneBlock);
      }
      if (io == Io.Ok) io = this.file.commit();
      if (io == Io.Ok) continue;
      this.failIo(task, io, true).withInformation(block);
      return at;
    }
    if (!counted) this.count(Counter.Rewrites);
    return from.length;
  }
}
