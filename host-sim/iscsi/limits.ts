// Every limit of the gateway. docs/iscsi.md states them for users.

const KIB = 1024;
const MIB = 1024 * KIB;

export const MAX_CONNECTIONS = 64;
export const LOGIN_TIMEOUT_MS = 15_000;
/** How long a peer has to take our last words before its socket is destroyed. */
export const CLOSE_TIMEOUT_MS = 2_000;

/** The data of one PDU: what RFC 7143 allows during login, and our MaxRecvDataSegmentLength after it. */
export const MAX_LOGIN_SEGMENT = 8 * KIB;
export const MAX_SEGMENT = 256 * KIB;
/** The keys of one login or text request, over all its PDUs. */
export const MAX_TEXT = 64 * KIB;

export const MAX_FIRST_BURST = 256 * KIB;
export const MAX_BURST = 1 * MIB;
/** Enough for the longest READ(10) of 512-byte blocks, and for the longest tape record. */
export const MAX_TRANSFER = 32 * MIB;

/** Commands that a session may have outstanding. */
export const COMMAND_WINDOW = 32;
export const MAX_IMMEDIATE_COMMANDS = 4;
/** No further command joins those on the bus once their data comes to this, so that the client can start on it. */
export const BATCH_BYTES = 512 * KIB;
/** After this long a session starts no further command until the others have had a turn. */
export const TURN_MS = 5;
/** While a logical unit works on one session's command off the bus, the others wait this long, and then get BUSY. */
export const PATIENCE_MS = 100;
/** What a long command reads or writes before the other sessions get a turn. */
export const PIECE_BYTES = 1 * MIB;
/** For each target: sessions that have ended, and whose initiators have yet to hear what they have lost. */
export const MOST_ABSENTEES = 1024;
/** While this much waits for a client to read it, we take nothing more from that client. */
export const MAX_BACKLOG = 1 * MIB;
