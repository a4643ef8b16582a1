import { port } from "../../ports";
import { Io } from "../../ports/port";
import { Bytes } from "../../support/bytes";
import { log } from "../../support/log";
import { Text } from "../../support/text";
import { File, OpenMode } from "../volume";
import { Chain } from "./chain";
import { Attribute, Entry } from "./entry";
import { FileSystem } from "./file-system";
import { Format } from "./layout";
import { SectorCache, Transfer } from "./sector-cache";

const MAX_FAT_FILE_BYTES: u64 = 0xffff_ffff;
/** Zeros are committed in steps of this size, so that a host which gives up waiting finds less to wait for next time. */
const ZERO_STEP_BYTES: u64 = 4 << 20;

/** A file of FAT16, FAT32 or exFAT. When a write fails, its size goes back to what the card has. */
@final
export class FatFile extends File {
  /** The volume's files, in a ring. */
  private sibling: FatFile | null = null;
  private cache: SectorCache;
  private chain: Chain;
  private entry: Entry = new Entry();
  /** Something has been written since the last commit, and the cache had `losses` at the time. */
  private uncommitted: bool = false;
  private losses: u32 = 0;
  /** The entry on the card is behind. */
  private resized: bool = false;
  /** Chain and sizes have to be read from the card before they are used again. */
  private stale: bool = false;

  constructor(
    private system: FileSystem,
    other: FatFile | null,
  ) {
    super();
    this.cache = system.cache;
    this.chain = new Chain(system.table, system.pool);
    this.sibling = other ? other.sibling : this;
    if (other) other.sibling = this;
  }

  open(path: Text, mode: OpenMode): Io {
    this.close();
    const cache = this.cache;
    cache.begin();
    if (!this.system.find(path, this.entry, mode == OpenMode.Create)) return cache.status;
    if (this.entry.isFolder) return Io.NotFound;
    if (this.load()) {
      this.writable = mode != OpenMode.Read && !(this.entry.attributes & Attribute.ReadOnly) && cache.card.writable;
      this.checkSharing(path);
      if (this.writable && this.size - this.entry.validSize > ZERO_STEP_BYTES) {
        log.write(log.warning().addText(path).add(" was never filled: a first write far into it will be slow"));
      }
    }
    this.isOpen = cache.ok;
    if (cache.status == Io.Failed)
      log.write(log.error().addText(path).add(" cannot be opened: check the card with fsck or chkdsk"));
    if (!cache.ok) this.close();
    return cache.status;
  }

  close(): void {
    if (this.uncommitted) this.commit();
    this.chain.clear();
    this.isOpen = this.writable = this.uncommitted = this.resized = this.stale = false;
    this.size = 0;
  }

  read(offset: u64, into: Bytes): Io {
    if (!this.begin() || !this.allow(this.checkRead(offset, into.length))) return this.cache.status;
    const validSize = this.entry.validSize;
    const stored = offset < validSize ? (min(validSize - offset, into.length as u64) as i32) : 0;
    this.chain.transfer(Transfer.Read, offset, into.address, stored);
    if (stored < into.length) into.fill(stored, into.length - stored);
    return this.cache.status;
  }

  write(offset: u64, from: Bytes): Io {
    if (!this.begin() || !this.allow(this.checkWrite(offset)) || !from.length) return this.cache.status;
    const end = offset + from.length;
    this.uncommitted = true;
    if (end <= this.entry.validSize) this.chain.transfer(Transfer.Write, offset, from.address, from.length);
    else if (this.reserve(end)) this.append(offset, from);
    else if (this.cache.status == Io.Full && this.losses == this.cache.losses) return Io.Full;
    return this.finish();
  }

  truncate(size: u64): Io {
    if (!this.begin() || !this.allow(this.checkWrite(size)) || size == this.size) return this.cache.status;
    this.size = size;
    this.entry.validSize = min(this.entry.validSize, size);
    this.uncommitted = this.resized = true;
    this.record();
    return this.finish();
  }

  commit(): Io {
    if (!this.begin() || !this.uncommitted) return this.cache.status;
    this.record();
    return this.finish();
  }

  sync(): Io {
    const io = this.commit();
    return io == Io.Ok && this.writable ? this.cache.card.sync() : io;
  }

  fragments(): u32 {
    return this.chain.fragments;
  }

  private load(): bool {
    if (this.entry.damaged) return this.cache.fail();
    if (this.chain.load(this.entry.data)) this.system.space.audit(this.chain);
    if (this.cache.ok) this.size = this.entry.data.size;
    return this.cache.ok;
  }

  /** Write-protects a file whose clusters something else has too. */
  private checkSharing(path: Text): void {
    let crossLinked = this.writable && this.chain.clusters > 0 && this.system.crossesMetadata(this.entry, this.chain);
    for (let other = this.sibling!; other != this; other = other.sibling!) {
      if (!other.isOpen || !(this.writable || other.writable)) continue;
      if (other.entry.isSameAs(this.entry)) {
        this.writable = this.writable && !other.writable;
      } else if (other.chain.overlaps(this.chain)) {
        crossLinked = true;
        other.writable = false;
      }
    }
    if (!crossLinked || !this.cache.ok) return;
    this.writable = false;
    log.write(
      log.warning().addText(path).add(" is cross-linked, and so read-only: check the card with fsck or chkdsk"),
    );
  }

  /** False if the card has gone, or if it lost some of this file's writes while another file was using it. */
  @inline
  private begin(): bool {
    const cache = this.cache;
    cache.begin();
    if (this.uncommitted && this.losses != cache.losses) {
      cache.fail();
      this.finish();
    } else if (this.stale) {
      this.reload();
    }
    this.losses = cache.losses;
    return cache.ok;
  }

  @inline
  private allow(io: Io): bool {
    return io == Io.Ok || this.cache.fail(io);
  }

  private finish(): Io {
    const io = this.cache.status;
    if (io == Io.Ok) return io;
    this.stale = this.resized;
    this.uncommitted = this.uncommitted && !this.resized && this.losses == this.cache.losses;
    this.resized = false;
    if (this.stale) {
      this.cache.begin();
      this.reload();
    }
    return (this.cache.status = io);
  }

  private reload(): void {
    const directory = this.system.directory;
    const slot = this.entry.slot;
    this.cache.commit();
    if (!directory.open(this.entry.parent)) return;
    const found = directory.read(slot, this.entry) != 0 && this.entry.slot == slot;
    this.entry.slot = slot;
    this.stale = !(found ? this.load() : this.cache.fail());
  }

  /** Makes room for `size` bytes. If there is none, nothing has changed. */
  private reserve(size: u64): bool {
    const layout = this.system.layout;
    if (layout.format != Format.ExFat && size > MAX_FAT_FILE_BYTES) return this.cache.fail(Io.Full);
    const clusters = layout.clustersFor(size);
    this.resized = true;
    return (
      clusters <= this.chain.clusters || this.system.space.extend(this.chain, (clusters - this.chain.clusters) as u32)
    );
  }

  /** Writes past the valid size. A gap before `offset` is about to become valid, so it has to be cleared. */
  private append(offset: u64, from: Bytes): void {
    const entry = this.entry;
    while (entry.validSize < offset && this.cache.ok) {
      const step = min(offset - entry.validSize, ZERO_STEP_BYTES);
      this.chain.transfer(Transfer.Zero, entry.validSize, 0, step as i32);
      entry.validSize += step;
      if (step < ZERO_STEP_BYTES) break;
      this.system.record(entry, this.chain);
      if (port.resetPending()) this.cache.fail();
    }
    this.chain.transfer(Transfer.Append, offset, from.address, from.length);
    if (!this.cache.ok) return;
    entry.validSize = offset + from.length;
    this.size = max(this.size, entry.validSize);
  }

  /** Data first, then the FAT's link to new clusters, then the entry; only then are clusters freed. */
  private record(): void {
    if (this.resized) {
      const space = this.system.space;
      space.attach(this.chain);
      this.entry.data.size = this.size;
      this.system.record(this.entry, this.chain);
      space.release(this.chain, this.system.layout.clustersFor(this.size) as u32);
      space.summarize();
    }
    this.cache.commit();
    if (this.cache.ok) this.uncommitted = this.resized = false;
  }
}
