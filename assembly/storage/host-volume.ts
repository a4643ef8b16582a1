// The files that the simulator's host serves by name. No board has them.
import { Io } from "../ports/port";
import { Operation, request, slotChanges } from "../ports/sim/storage-device";
import { Bytes } from "../support/bytes";
import { Text } from "../support/text";
import { File, FolderEntry, OpenMode, Volume } from "./volume";

@final
export class HostVolume extends Volume {
  private changes: u32 = slotChanges();

  newFile(): File {
    return new HostFile(this.changes);
  }

  /** The cursor holds the listing's handle above the index. */
  next(folder: Text, entry: FolderEntry): Io {
    if (!entry.cursor) {
      const opened = request.run(this.changes, Operation.OpenFolder, 0, 0, folder.bytes.address, folder.length);
      if (opened != Io.Ok) return opened;
      entry.cursor = (request.handle as u64) << 32;
    }
    const name = entry.name.clear();
    const handle = (entry.cursor >> 32) as u32;
    const index = entry.cursor as u32;
    const io = request.run(this.changes, Operation.ReadFolder, handle, index, name.bytes.address, name.bytes.length);
    if (io != Io.Ok) return io;
    entry.cursor++;
    name.length = min(request.length, name.bytes.length);
    name.overflowed = request.length > name.length;
    entry.isFolder = request.offset == u64.MAX_VALUE;
    entry.size = entry.isFolder ? 0 : request.offset;
    entry.hidden = false;
    return Io.Ok;
  }

  present(): bool {
    return slotChanges() == this.changes;
  }
}

@final
class HostFile extends File {
  private handle: u32 = 0;

  constructor(private changes: u32) {
    super();
  }

  open(path: Text, mode: OpenMode): Io {
    this.close();
    if (path.overflowed) return Io.NotFound;
    let io = request.run(this.changes, Operation.Open, 0, mode, path.bytes.address, path.length);
    this.handle = request.handle;
    if (io == Io.Ok) io = request.run(this.changes, Operation.Describe, this.handle);
    if (io != Io.Ok) return io;
    this.isOpen = true;
    this.size = request.offset;
    this.writable = mode != OpenMode.Read && request.length != 0;
    return Io.Ok;
  }

  close(): void {
    this.isOpen = this.writable = false;
    this.size = 0;
  }

  read(offset: u64, into: Bytes): Io {
    const io = this.checkRead(offset, into.length);
    return io != Io.Ok ? io : request.run(this.changes, Operation.Read, this.handle, offset, into.address, into.length);
  }

  write(offset: u64, from: Bytes): Io {
    let io = this.checkWrite(offset);
    if (io != Io.Ok) return io;
    io = request.run(this.changes, Operation.Write, this.handle, offset, from.address, from.length);
    if (offset + from.length <= this.size) return io;
    // A full disk may have taken a part.
    if (io == Io.Ok) this.size = offset + from.length;
    else this.truncate(this.size);
    return io;
  }

  truncate(size: u64): Io {
    let io = this.checkWrite(size);
    if (io == Io.Ok) io = request.run(this.changes, Operation.Truncate, this.handle, size);
    if (io == Io.Ok) this.size = size;
    return io;
  }

  /** Every write has reached the host's kernel already. */
  commit(): Io {
    return Io.Ok;
  }

  sync(): Io {
    return this.writable ? request.run(this.changes, Operation.Sync, this.handle) : Io.Ok;
  }

  fragments(): u32 {
    return this.size ? 1 : 0;
  }
}
