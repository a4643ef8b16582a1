// Images that the firmware makes before it looks for drives: NAME.ori restores NAME, and "Create 1G HD4.txt" a blank.
import { Io } from "../ports/port";
import { MediumType } from "../scsi/settings";
import { File, OpenMode } from "../storage/volume";
import { MAX_PATH_BYTES } from "../support/limits";
import { log } from "../support/log";
import { Text } from "../support/text";
import { compare } from "../support/words";
import { BoardSetting } from "./ini/board-settings";
import { asksForImage, parseRequest } from "./names/create-name";
import { draftOf, makeImage } from "./draft";
import { ALL, Ini } from "./ini/ini";
import { CREATE_IMAGES, Key, RESTORE_IMAGES, SEARCH_FOLDER } from "./ini/keys";
import { Content, contentOf, idInName, isConventional, lunInName, typeInName } from "./names/names";
import { descend, innerEntry, outerEntry, scratchPath, Shelf } from "./names/paths";

const ORIGINAL = ".ori";

function isOriginal(name: Text): bool {
  return name.endsWith(ORIGINAL) && !name.has(".", 0);
}

/** The folder that is searched, the file in it that asks for an image, and that image. */
const folder = new Text(MAX_PATH_BYTES);
const request = new Text(MAX_PATH_BYTES);
const image = new Text(MAX_PATH_BYTES);

@final
export class ImageMaker {
  private spare: File | null = null;

  /** `mayActUnasked` holds where no key says otherwise. */
  constructor(
    private shelf: Shelf,
    private ini: Ini,
    private mayActUnasked: bool,
  ) {}

  /** Only at power-on. */
  restoreAll(): void {
    folder.clear();
    for (request.clear(); this.findNext(isOriginal);) if (this.may(RESTORE_IMAGES, "restores")) this.restore();
  }

  /** In the root, and in each folder that a Dir key names. */
  createAll(): void {
    for (let index = -1; index <= (SEARCH_FOLDER.lastIndex as i32); index++) {
      const entry = this.ini.find(SEARCH_FOLDER, ALL, ALL, index);
      folder.clear();
      if (index >= 0 && !(entry && entry.copyText(folder).length)) continue;
      for (request.clear(); this.findNext(asksForImage);) if (this.may(CREATE_IMAGES, "makes")) this.create();
    }
  }

  private get file(): File {
    if (!this.spare) this.spare = this.shelf.volume.newFile();
    return this.spare!;
  }

  /** Goes by name and starts afresh, since the work changes the folder. */
  private findNext(matches: (name: Text) => bool): bool {
    const name = outerEntry.name;
    const next = image.clear();
    for (outerEntry.cursor = 0; this.shelf.next(folder, outerEntry);) {
      if (outerEntry.isFolder || outerEntry.hidden || !matches(name) || compare(name, request) <= 0) continue;
      if (!next.length || compare(name, next) < 0) next.clear().addText(name);
    }
    return request.clear().addText(next).length > 0;
  }

  private may(key: Key, verb: string): bool {
    const stated = this.ini.findAnywhere(key);
    if (stated ? stated.number != 0 : this.mayActUnasked) return true;
    const line = (stated || key == RESTORE_IMAGES ? log.remark() : log.warning())
      .addText(requestPath())
      .add(" ")
      .add(verb);
    log.write(line.add(" no image here; to allow it, set ").add(key.name).add("=1"));
    return false;
  }

  private restore(): void {
    const file = this.file;
    this.shelf.file.close();
    image.clear().addText(request, 0, request.length - ORIGINAL.length);
    let io = file.open(image, OpenMode.Update);
    if (isOriginal(image) || (io == Io.Ok && !file.writable)) io = Io.ReadOnly;
    file.close();
    if (io != Io.Ok && io != Io.NotFound) return fail(reasonFor(io));
    if (!this.shelf.hasFile(request)) return fail("it cannot be read");

    const source = this.shelf.file;
    log.write(log.info().add("restoring ").addText(image).add(" from ").addText(request));
    io = makeImage(file, image, source.size, source);
    // With no room for both, the old one goes first. An empty image is not served, and the next boot tries again.
    if (io == Io.Full && fitsInPlace(file, source.size)) {
      io = file.empty();
      if (io == Io.Ok) io = makeImage(file, image, source.size, source);
    }
    file.close();
    if (io != Io.Ok) return fail(reasonFor(io));
    log.write(log.info().addText(image).add(" is restored"));
  }

  private create(): void {
    const file = this.file;
    const size = parseRequest(
      request,
      image
        .clear()
        .addText(folder)
        .add(folder.length ? "/" : ""),
    );
    if (!size || isOriginal(image)) return fail("it needs a size and a name, as in Create 1024M HD40.txt");
    let io = file.open(image, OpenMode.Read);
    file.close();
    if (io == Io.Ok) return fail("that image is there already, and is left as it is");
    if (this.hasRival()) return fail("another image has that ID; choose another");

    log.write(log.info().add("making ").addText(image).add(", of ").addNumber(size).add(" bytes"));
    if (io == Io.NotFound) io = makeImage(file, image, size, null);
    if (io != Io.Ok) return fail(reasonFor(io));
    log.write(log.info().addText(image).add(" is made"));
    if (file.open(requestPath(), OpenMode.Update) == Io.Ok && file.remove() == Io.Ok) return;
    log.write(log.warning().addText(requestPath()).add(" cannot be removed; remove it yourself"));
  }

  /** The new image might come first in its folder, and a host would find a blank where it had its data. */
  private hasRival(): bool {
    const name = innerEntry.name;
    const joinsSet = typeInName(image) != MediumType.Disk && this.ini.differs(BoardSetting.SetsByPrefix);
    if (!isConventional(image)) return false;
    for (innerEntry.cursor = 0; this.shelf.next(folder, innerEntry);) {
      if (innerEntry.hidden || !isConventional(name) || contentOf(name) != Content.Image) continue;
      if (joinsSet && typeInName(name) == typeInName(image)) continue;
      if (idInName(name) == idInName(image) && lunInName(name) == lunInName(image)) return true;
    }
    return false;
  }
}

/** Leaves the image open. A FAT16 root may be out of names, which emptying a file does not help. */
function fitsInPlace(file: File, size: u64): bool {
  if (file.open(draftOf(image), OpenMode.Create) != Io.Ok || file.remove() != Io.Ok) return false;
  return file.open(image, OpenMode.Update) == Io.Ok && file.size + file.room(size) >= size;
}

function requestPath(): Text {
  return descend(scratchPath.clear().addText(folder), request);
}

function reasonFor(io: Io): string {
  if (io == Io.Full) return "the card has no room for it, or FAT cannot hold 4 GiB in a file";
  if (io == Io.ReadOnly) return "the card or the image is write-protected";
  return io == Io.NotFound ? "no file can have that name" : "the card is damaged; check it with fsck or chkdsk";
}

function fail(reason: string): void {
  log.write(log.error().addText(requestPath()).add(" gives no image: ").add(reason));
}
