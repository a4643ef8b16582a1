import { Io } from "../../ports/port";
import { File, OpenMode } from "../../storage/volume";
import { Bytes } from "../../support/bytes";
import { Text } from "../../support/text";

const enum Riff {
  Magic = 0x5249_4646,
  Wave = 0x5741_5645,
  FormatChunk = 0x666d_7420,
  DataChunk = 0x6461_7461,
}

const CHUNK_HEADER_BYTES: i32 = 8;
const MOST_CHUNKS: i32 = 32;
/** PCM, two channels, 44100 Hz, 176400 bytes a second, 4 bytes a frame, 16 bits. */
const CD_AUDIO = Bytes.of([1, 0, 2, 0, 0x44, 0xac, 0, 0, 0x10, 0xb1, 2, 0, 4, 0, 16, 0]);

const header = Bytes.allocate(CHUNK_HEADER_BYTES + CD_AUDIO.length);
const stored = new Bytes();

/** A file of sectors: the whole of a binary one, or the samples of a WAVE file. */
@final
export class TrackFile {
  size: u64 = 0;
  /** Its audio samples have the high byte first. */
  bigEndian: bool = false;
  private start: u64 = 0;

  constructor(readonly file: File) {}

  open(path: Text): Io {
    const io = this.file.open(path, OpenMode.Read);
    this.start = 0;
    this.size = this.file.size;
    this.bigEndian = false;
    return io;
  }

  /** Narrows the file to its samples. False if it is not a WAVE file of CD audio. */
  enterWave(): bool {
    if (this.file.read(0, header) != Io.Ok || header.be32(0) != Riff.Magic || header.be32(8) != Riff.Wave) return false;
    let isCdAudio = false;
    let at: u64 = 12;
    for (let i = 0; i < MOST_CHUNKS && this.file.read(at, header) == Io.Ok; i++) {
      const length = header.le32(4) as u64;
      at += CHUNK_HEADER_BYTES;
      if (header.be32(0) == Riff.DataChunk) {
        this.start = at;
        this.size = min(length, this.file.size - at);
        return isCdAudio;
      }
      if (header.be32(0) == Riff.FormatChunk) {
        isCdAudio = header.firstDifference(CHUNK_HEADER_BYTES, CD_AUDIO, 0, CD_AUDIO.length) < 0;
      }
      at += length + (length & 1);
    }
    return false;
  }

  /** What the last sector lacks reads as zeros. */
  read(offset: u64, into: Bytes): Io {
    const length = min<u64>(into.length, this.size - min(offset, this.size)) as i32;
    into.fill(length, into.length - length);
    return length ? this.file.read(this.start + offset, stored.pointAt(into, 0, length)) : Io.Ok;
  }
}
