// What the drives with changeable images have in common when they open one.
import { Io } from "../../ports/port";
import { File, OpenMode } from "../../storage/volume";
import { MAX_PATH_BYTES } from "../../support/limits";
import { log } from "../../support/log";
import { Text } from "../../support/text";

/** For use within one call: no drive keeps a path. */
export const PATH = new Text(MAX_PATH_BYTES);

/** Always false. */
export function refuseImage(path: Text, reason: string): bool {
  log.write(log.error().addText(path).add(" ").add(reason));
  return false;
}

export function openImage(file: File, path: Text, mode: OpenMode): bool {
  const io = file.open(path, mode);
  return io == Io.Ok || refuseImage(path, io == Io.NotFound ? "is not there" : "cannot be opened");
}
