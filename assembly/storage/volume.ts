// Files, as the rest of the firmware sees them. A path has "/" between its parts and none in front; "" is the root.
import { Io } from "../ports/port";
import { Bytes } from "../support/bytes";
import { MAX_PATH_BYTES } from "../support/limits";
import { Text } from "../support/text";
import { isRange } from "./range";

export const enum OpenMode {
  Read,
  /** Falls back to reading if the file is write-protected: see `File.writable`. */
  Update,
  /** As Update, and makes an empty file if there is none. */
  Create,
}

/** Made at boot, then opened and closed any number of times. */
export abstract class File {
  isOpen: bool = false;
  writable: bool = false;
  size: u64 = 0;

  /** Closes what was open first. Letter case does not matter. */
  abstract open(path: Text, mode: OpenMode): Io;
  abstract close(): void;
  /** Fills `into`, from any offset. It fails if the file ends first. */
  abstract read(offset: u64, into: Bytes): Io;
  /** `offset` is at most `size`. Writing past the end grows the file; writing inside it touches no metadata. */
  abstract write(offset: u64, from: Bytes): Io;
  /** Shortens the file. */
  abstract truncate(size: u64): Io;
  /** Makes the writes and the size so far outlive the firmware: on the card, or with the host's kernel. */
  abstract commit(): Io;
  /** As `commit`, and through any cache of the host. */
  abstract sync(): Io;
  /** The number of pieces that the file lies in. */
  abstract fragments(): u32;

  /** As `sync`, for a file that may be closed or read-only. */
  flush(): Io {
    return this.writable ? this.sync() : Io.Ok;
  }

  protected checkRead(offset: u64, length: i32): Io {
    return this.isOpen && offset <= this.size && (length as u64) <= this.size - offset ? Io.Ok : Io.Failed;
  }

  protected checkWrite(offset: u64): Io {
    if (!this.isOpen || offset > this.size) return Io.Failed;
    return this.writable ? Io.Ok : Io.ReadOnly;
  }
}

/** One name in a folder, and the place where the listing goes on. */
@final
export class FolderEntry {
  readonly name: Text = new Text(MAX_PATH_BYTES);
  size: u64 = 0;
  isFolder: bool = false;
  hidden: bool = false;
  /** Set to 0 to start a listing. Otherwise it is the volume's own. */
  cursor: u64 = 0;
}

export abstract class Volume {
  /** Only at boot. */
  abstract newFile(): File;
  /** Moves `entry` to the folder's next name, in directory order. NotFound at the end, and for no such folder. */
  abstract next(folder: Text, entry: FolderEntry): Io;
  /** False once the card that this was mounted from has gone. */
  abstract present(): bool;

  /** Only at boot. A File that opens ranges of the card's sectors. */
  newRange(): File {
    return this.newFile();
  }

  /** Why a range cannot be opened, or null. */
  objectionTo(_range: Text): string | null {
    return "a folder has no sectors to serve; use the card in a board, or an image of the whole card";
  }
}

/** The Files behind an image, which is either a file or a range. */
@final
export class ImageFiles {
  private range: File;

  constructor(
    volume: Volume,
    private plain: File,
  ) {
    this.range = volume.newRange();
  }

  /** The one that can open `path`. */
  suiting(path: Text): File {
    return isRange(path) ? this.range : this.plain;
  }
}
