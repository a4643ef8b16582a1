// Writes an image under a name that no drive takes, and gives it its own only once it is whole.
import { port } from "../ports";
import { Indicator, Io } from "../ports/port";
import { SCRATCH } from "../scsi/tasks/device";
import { isVhd, VHD_FOOTER_BYTES, writeVhdFooter } from "../storage/vhd";
import { File, OpenMode } from "../storage/volume";
import { Bytes } from "../support/bytes";
import { log } from "../support/log";
import { Text } from "../support/text";
import { inner } from "./images/card-images";

/** What a power cut leaves under this name is taken back at the next try. */
const DRAFT_SUFFIX = ".busfree.tmp";
/** The LED changes every 2^17 µs, which is twice as fast as in any code. */
const FLASH_SHIFT: u64 = 17;
const PROGRESS_STEPS: u64 = 10;
/** A smaller image is done before anybody wonders. */
const SLOW_BYTES: u64 = 16 << 20;

const part = new Bytes();

/** Makes a copy of `source`, or without one a blank image of `size`. What has the name stays until the last moment. */
export function makeImage(file: File, path: Text, size: u64, source: File | null): Io {
  const footerBytes = !source && isVhd(path) ? VHD_FOOTER_BYTES : 0;
  let io = file.open(draftOf(path), OpenMode.Create);
  if (io == Io.Ok) io = file.empty();
  if (io != Io.Ok) return io;

  io = file.preallocate(size + footerBytes);
  if (io == Io.Ok) io = fill(file, path, size, source);
  if (io == Io.Ok && footerBytes)
    io = file.write(size, writeVhdFooter(part.pointAt(SCRATCH, 0, footerBytes), size, path));
  if (io == Io.Ok) io = file.rename(path);
  if (io != Io.Ok && file.open(draftOf(path), OpenMode.Update) == Io.Ok) file.remove();
  return io;
}

export function draftOf(path: Text): Text {
  return inner.clear().addText(path).add(DRAFT_SUFFIX);
}

function fill(file: File, path: Text, size: u64, source: File | null): Io {
  let io = Io.Ok;
  let told: u64 = 0;
  SCRATCH.fill(0, SCRATCH.length);
  for (let done: u64 = 0; done < size && io == Io.Ok; done += part.length) {
    part.pointAt(SCRATCH, 0, min<u64>(size - done, SCRATCH.length) as i32);
    if (source) io = source.read(done, part);
    if (io == Io.Ok) io = file.write(done, part);
    // This shows the watchdog that the firmware lives.
    port.resetPending();
    port.show((port.micros() >> FLASH_SHIFT) & 1 ? Indicator.Off : Indicator.Activity);
    if (size < SLOW_BYTES || done * PROGRESS_STEPS < (told + 1) * size) continue;
    log.write(
      log
        .info()
        .addText(path)
        .add(": ")
        .addNumber((++told * 100) / PROGRESS_STEPS)
        .add("%"),
    );
  }
  port.show(Indicator.Off);
  return io;
}
