// A module of its own, for `busfree card create` on a card image: the firmware's file systems, with no bus.
import { Io } from "../ports/port";
import { mount } from "../storage/mount";
import { File, OpenMode } from "../storage/volume";
import { Bytes } from "../support/bytes";
import { MAX_PATH_BYTES } from "../support/limits";
import { Text } from "../support/text";

const name = new Text(MAX_PATH_BYTES);
const zeros = Bytes.allocate(1 << 20);
const part = new Bytes();
let file: File | null = null;

export function nameAddress(): usize {
  return name.bytes.address;
}

/** What is written from this buffer is the file's content; all else is the file system's. */
export function zerosAddress(): usize {
  return zeros.address;
}

export function zerosLength(): i32 {
  return zeros.length;
}

/** Ok if the card has the file whose name lies at `nameAddress`. Called once, and first. */
export function find(nameLength: i32): Io {
  const volume = mount();
  if (!volume) return Io.NoCard;
  name.length = nameLength;
  file = volume.newFile();
  return file!.open(name, OpenMode.Read);
}

/** Makes the file that `find` did not find. */
export function create(size: u64): Io {
  const blank = file!;
  let io = blank.open(name, OpenMode.Create);
  while (io == Io.Ok && blank.size < size) {
    io = blank.write(blank.size, part.pointAt(zeros, 0, min<u64>(size - blank.size, zeros.length) as i32));
  }
  return io == Io.Ok ? blank.sync() : io;
}
