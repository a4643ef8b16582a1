// Every buffer, queue depth and limit of the firmware. Nothing is allocated after boot.
import { FULL_BUS, RP2350 } from "./build";

export const NARROW_IDS: i32 = 8;
export const BUS_IDS: i32 = FULL_BUS ? 16 : NARROW_IDS;
/** Stands for a host that selects without giving its own ID. */
export const ANONYMOUS_INITIATOR: i32 = BUS_IDS;
export const INITIATORS: i32 = BUS_IDS + 1;
export const LUNS: i32 = 8;
/** Logical units on all IDs together. */
export const MAX_DEVICES: i32 = FULL_BUS ? 32 : 8;
export const BUTTONS: u32 = RP2350 ? 3 : 2;

/** Tagged tasks that one logical unit holds. */
export const QUEUE_DEPTH: i32 = 64;
/** Reselections that may time out in a row before the task is dropped. */
export const RESELECTION_TRIES: i32 = 2;
/** Of long work, in chunks or tape records: how many are done before the task disconnects, and then at a time. */
export const STEPS_ON_THE_BUS: i32 = 2048;
export const STEPS_PER_TURN: i32 = 64;
export const MAX_CDB_BYTES: i32 = 16;

export const MAX_BLOCK_BYTES: i32 = 8192;
/** The least that MODE SELECT can set on a disk. */
export const MIN_SELECTED_BLOCK_BYTES: u32 = 64;
/** The most that moves in one piece. A wide bus needs room for two blocks of an odd size. */
export const CHUNK_BYTES: i32 = FULL_BUS ? 2 * MAX_BLOCK_BYTES : MAX_BLOCK_BYTES;
/** What the boards can read from the card while the core is busy with the bus. A power of two. */
export const READ_AHEAD_SECTORS: i32 = RP2350 ? 64 : 16;

/** Sectors of the card that the file system keeps. */
export const CACHED_SECTORS: i32 = RP2350 ? 16 : 8;
/** Fragments, of all open files together, that are found without reading the FAT. Each takes 12 bytes. */
export const EXTENTS: i32 = FULL_BUS ? 65536 : RP2350 ? 8192 : 960;
/** A file is not written until it is known to share no cluster with this many of the folders beside it. */
export const CHECKED_FOLDERS: i32 = 256;
/** Folders within folders that the check of the whole card can follow. */
export const CHECKED_DEPTH: i32 = 32;
/** Names that are not UTF-8 and are complained of. */
export const MAX_GARBLED_NAMES: i32 = 6;

/** A path on the card, in UTF-8. */
export const MAX_PATH_BYTES: i32 = 384;
export const MAX_LOG_LINE_BYTES: i32 = 640;

/** A line of an ini file or a CUE sheet, and how much of such a file is read at a time. */
export const MAX_TEXT_LINE_BYTES: i32 = 512;
export const TEXT_WINDOW_BYTES: i32 = 128;
export const MAX_INI_BYTES: i32 = 128 * 1024;
/** Lines of an ini file that set something, and lines that are complained of. */
export const MAX_INI_SETTINGS: i32 = 512;
export const MAX_INI_COMPLAINTS: i32 = 100;
/** Log lines that wait for a quiet bus, and the size at which busfree.log stops growing. */
export const LOG_BUFFER_BYTES: i32 = FULL_BUS || RP2350 ? 16 * 1024 : 1024;
export const MAX_LOG_FILE_BYTES: i32 = 1024 * 1024;
/** The USB console keeps the start of the log, and in a ring the latest. The ring is a power of two. */
export const CONSOLE_HEAD_BYTES: i32 = 4096;
export const CONSOLE_RING_BYTES: i32 = 8192;
export const MAX_COMMAND_BYTES: i32 = 40;
/** Images that the card reader shows at once. */
export const READER_LUNS: i32 = 8;
/** The most heap that making one drive takes. */
export const DRIVE_HEAP_BYTES: i32 = FULL_BUS ? 100 * 1024 : 9 * 1024;

/** All mode pages of one drive together. */
export const MAX_MODE_BYTES: i32 = 256;
/** One of the two copies in an image's .saved file. This is part of the format. */
export const SAVED_SLOT_BYTES: i32 = 2048;
/** What READ BUFFER and WRITE BUFFER reach. */
export const DATA_BUFFER_BYTES: i32 = FULL_BUS ? 16384 : 1024;
export const ECHO_BUFFER_BYTES: i32 = FULL_BUS ? 4096 : 128;
/** Of one WRITE SAME on an SBC-3 disk, which can say so. */
export const MAX_WRITE_SAME_BLOCKS: u64 = 0x40_0000;
/** The longest mask that SKIP READ and SKIP WRITE can name. */
export const SKIP_MASK_BYTES: i32 = 256;
/** Entries of a disk's grown defect list. */
export const MAX_GROWN_DEFECTS: i32 = 64;
/** Blocks of one disk that WRITE LONG has made unreadable. */
export const MAX_FLAWED_BLOCKS: i32 = 16;

/** The longest record that a tape takes, and the runs of like records whose places it keeps in mind. */
export const MAX_TAPE_RECORD_BYTES: u32 = 0xff_ffff;
export const TAPE_INDEX_STRETCHES: i32 = FULL_BUS ? 1024 : 96;
/** A CUE sheet, its tracks and files, and the runs of sectors that lie in one track and one file or gap. */
export const MAX_CUE_BYTES: u32 = 256 * 1024;
export const MAX_CD_TRACKS: i32 = 99;
export const MAX_CD_FILES: u32 = 200;
export const MAX_CD_EXTENTS: i32 = FULL_BUS ? 400 : 200;
