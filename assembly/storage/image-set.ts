import { Text } from "../support/text";
import { Volume } from "./volume";

/** The images of one drive: one file, or several that an eject steps through. */
export abstract class ImageSet {
  constructor(readonly volume: Volume) {}

  /** Puts the path of an image in `path`. False if `index` is past the last one. A CUE sheet stands for its disc. */
  abstract pathAt(index: i32, path: Text): bool;
}
