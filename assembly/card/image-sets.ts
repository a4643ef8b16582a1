// The three ways in which a card gives a drive its images: a file, a folder, or a list in the ini file.
import { ImageSet } from "../storage/image-set";
import { MAX_PATH_BYTES } from "../support/limits";
import { log } from "../support/log";
import { Text } from "../support/text";
import { compare } from "../support/words";
import { Ini } from "./ini";
import { IMAGE } from "./keys";
import { Content, contentOf } from "./names";
import { descend, hasExtension, innerEntry, outerEntry, Shelf, stemEnd } from "./paths";

export abstract class CardImages extends ImageSet {
  /** A CUE sheet stands for its BIN files, and for the folder that it is in. */
  discs: bool = false;

  constructor(readonly shelf: Shelf) {
    super(shelf.volume);
  }

  pathAt(index: i32, path: Text): bool {
    if (!this.entryAt(index, path)) return false;
    if (this.discs) findSheet(this.shelf, path);
    return true;
  }

  /** Names the files that are left out, and that someone may have meant for images. */
  noteSkipped(): void {}

  protected abstract entryAt(index: i32, path: Text): bool;
}

@final
export class OneImage extends CardImages {
  constructor(
    shelf: Shelf,
    private path: Text,
  ) {
    super(shelf);
  }

  protected entryAt(index: i32, path: Text): bool {
    path.clear().addText(this.path);
    return index == 0;
  }
}

/** IMG0 to IMG99, with any gaps closed. */
@final
export class ListedImages extends CardImages {
  constructor(
    shelf: Shelf,
    private ini: Ini,
    private id: i32,
    private lun: i32,
  ) {
    super(shelf);
  }

  protected entryAt(index: i32, path: Text): bool {
    for (let number = 0; number <= (IMAGE.lastIndex as i32); number++) {
      const entry = this.ini.findOwn(IMAGE, this.id, this.lun, number);
      if (entry && index-- == 0) {
        entry.copyText(path);
        return true;
      }
    }
    return false;
  }
}

/** The last name that any folder gave, so that stepping to the next image takes one pass over the folder. */
const cursorName = new Text(MAX_PATH_BYTES);
let cursorFolder: Text | null = null;
let cursorIndex = 0;

/** The images in a folder, by name. No list is kept, so a folder can hold any number. */
@final
export class FolderImages extends CardImages {
  constructor(
    shelf: Shelf,
    private folder: Text,
  ) {
    super(shelf);
    cursorFolder = null;
  }

  protected entryAt(index: i32, path: Text): bool {
    // The first image is asked for before `discs` is known, and again after.
    if (cursorFolder != this.folder || cursorIndex > index || index == 0) {
      cursorFolder = this.folder;
      cursorIndex = -1;
      cursorName.clear();
    }
    for (; cursorIndex < index; cursorIndex++) if (!this.step(path)) return false;
    descend(path.clear().addText(this.folder), cursorName);
    return true;
  }

  noteSkipped(): void {
    const name = outerEntry.name;
    for (outerEntry.cursor = 0; this.shelf.next(this.folder, outerEntry);) {
      const packed = contentOf(name) == Content.Archive || contentOf(name) == Content.Container;
      if (!packed || outerEntry.hidden || outerEntry.isFolder || name.endsWith(".wav")) continue;
      const line = log.note().addText(this.folder).add("/").addText(name);
      log.write(line.add(" is skipped: it is compressed or a container; convert it to a raw image"));
    }
  }

  /** Moves the cursor to the next name. `best` is room to work in. */
  private step(best: Text): bool {
    const name = outerEntry.name;
    const hasSheets = this.discs && holdsSheet(this.shelf, this.folder);
    best.clear();
    for (outerEntry.cursor = 0; this.shelf.next(this.folder, outerEntry);) {
      const between = compare(name, cursorName) > 0 && (best.length == 0 || compare(name, best) < 0);
      if (between && this.offers(hasSheets)) best.clear().addText(name);
    }
    if (best.length) cursorName.clear().addText(best);
    return best.length > 0;
  }

  /** Whether `outerEntry` is one of the images. */
  private offers(hasSheets: bool): bool {
    const name = outerEntry.name;
    if (outerEntry.hidden || name.has(".", 0) || this.folder.length + name.length >= MAX_PATH_BYTES) return false;
    const path = descend(inner.clear().addText(this.folder), name);
    if (outerEntry.isFolder) return this.discs && holdsSheet(this.shelf, path);
    if (hasSheets && hasExtension(name, "cue bin")) return name.endsWith("cue");
    return contentOf(name) == Content.Image && !(hasSheets && hasOwnSheet(this.shelf, path));
  }
}

const inner = new Text(MAX_PATH_BYTES);

/** Leaves the sheet's name in `innerEntry`. */
function holdsSheet(shelf: Shelf, folder: Text): bool {
  for (innerEntry.cursor = 0; shelf.next(folder, innerEntry);) {
    if (!innerEntry.isFolder && !innerEntry.name.has(".", 0) && hasExtension(innerEntry.name, "cue")) return true;
  }
  return false;
}

/** Leaves the sheet's path in `inner`, which `path` may be. */
function hasOwnSheet(shelf: Shelf, path: Text): bool {
  const end = stemEnd(path);
  if (path != inner) inner.clear().addText(path);
  inner.length = end;
  return shelf.hasFile(inner.add(".cue"));
}

/** Turns the path of a disc's data, or of its folder, into that of its CUE sheet if it has one. */
function findSheet(shelf: Shelf, path: Text): void {
  if (hasExtension(path, "cue")) return;
  if (hasOwnSheet(shelf, path)) path.clear().addText(inner);
  else if (!hasExtension(path, "iso bin img") && holdsSheet(shelf, path)) descend(path, innerEntry.name);
}
