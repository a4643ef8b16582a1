import { Io } from "../../ports/port";
import { File, OpenMode } from "../../storage/volume";
import { Bytes } from "../../support/bytes";
import { Medium } from "../removable/medium";
import { ANY, Position } from "./position";

/** What lies ahead of the head, or what ended a move. */
export const enum Found {
  Goal,
  Record,
  /** It counts as a record, but whoever made the image could not read it. */
  BadRecord,
  Filemark,
  EndOfData,
  /** The image makes no sense from here on. */
  Damage,
  CardError,
}

/** A tape as a row of records and filemarks, whatever the format of its image. */
export abstract class Cartridge extends Medium {
  readonly position: Position = new Position();
  openMode: OpenMode = OpenMode.Update;
  /** Of the record that `peek` found. */
  recordLength: u32 = 0;
  /** The last move failed on the way, so the host may take this place for the end of data. It must not write here. */
  strayed: bool = false;
  /** The most bytes that one command has written since the load. */
  longestWrite: u64 = 0;
  protected recordOffset: u64 = 0;

  /** `onlyLength` is the one length of record that the format can hold, or 0. */
  constructor(
    readonly file: File,
    public onlyLength: u32,
  ) {
    super();
  }

  abstract peek(): Found;
  /** Moves over the record or filemark that `peek` found. */
  abstract pass(found: Found): void;
  /** Moves to the first position with so many blocks or so many filemarks before it, or as near as it can. */
  protected abstract seek(block: u32, file: u32): Found;

  /** How many records of this length the image can take here before it is `capacity` bytes long. */
  abstract roomForRecords(length: u32, capacity: u64): u64;
  abstract roomForFilemarks(capacity: u64): u64;
  /** Writing takes place at the end of the image: `beginWriting` comes first. */
  abstract openRecord(length: u32): Io;
  abstract closeRecord(length: u32): Io;
  abstract writeFilemarks(count: u32): Io;

  close(): void {
    this.file.close();
    this.position.set(0, 0, 0);
    this.strayed = false;
    this.longestWrite = 0;
  }

  /** As `seek`, for a host that chooses its place anew. */
  move(block: u32, file: u32 = ANY): Found {
    this.strayed = false;
    return block == this.position.block && file == ANY ? Found.Goal : this.seek(block, file);
  }

  /** Learns where one more object lies on the way to `goal`, and does not move. False if `seek` needs no more. */
  scout(_goal: Position): bool {
    return false;
  }

  /** From the record that `peek` found. */
  read(at: u32, into: Bytes): Io {
    return this.file.read(this.recordOffset + at, into);
  }

  /** What lay beyond must be gone from the card first, or a power cut could join new data to an old record's end. */
  beginWriting(): Io {
    return this.file.size > this.position.offset ? this.erase() : Io.Ok;
  }

  append(data: Bytes): Io {
    return this.file.write(this.file.size, data);
  }

  /** Makes this position the end of data. */
  erase(): Io {
    const io = this.file.truncate(this.position.offset);
    return io == Io.Ok ? this.file.commit() : io;
  }

  protected bytesLeft(capacity: u64): u64 {
    return capacity - min(capacity, this.position.offset);
  }
}
