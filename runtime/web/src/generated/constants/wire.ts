// Generated from schemas/src/constants/wire.rs. Do not edit.
// The protocol's sizes, and when records are repeated.

/** Fits the smallest packet that QUIC allows, after its own and WebTransport's headers. */
export const MAX_DATAGRAM_BYTES = 1100;
/** With any sender's id written into it, such a record still fits a datagram. */
export const MAX_PAYLOAD_BYTES = 1000;
export const MAX_CONTROL_BYTES = 16 * 1024;
/** The unit of a record's time. */
export const TICKS_PER_SECOND = 2000.0;
/** The most that any room may be set to hold. */
export const MOST_PEOPLE = 1000;
/** In characters, for people and rooms alike. */
export const LONGEST_NAME = 64;
/** No place is further from the room's origin, or turned by more radians. */
export const FURTHEST_PLACE = 10_000.0;
/** The newest version of the session protocol. */
export const PROTOCOL_VERSION = 1;

/** A link counts as lossy for this long after it last lost a packet. */
export const LOSS_MEMORY = 10.0;
/** In ticks. An earlier keyframe within this was overtaken; any other starts anew. */
export const REORDERING_TICKS = 2000;
/** In ticks. Records of voice that are closer than this follow on from each other. */
export const VOICE_GAP_TICKS = 60;

/** The kinds of record with which the server measures a link. Each is alone in its datagram. */
export const PROBE_KIND = 4;
export const ECHO_KIND = 5;
/** A client's lag is how late a timer fires. It waits from this long to twice that, so as not to keep step with frames. */
export const LAG_TIMER = 0.12;

/** Few enough that drift between two clocks stays within a millisecond or two. */
export const ROUND_TRIPS_KEPT = 10;
/** Smaller changes of a clock's offset are not worth a message to everyone in the room. */
export const OFFSET_TOLERANCE = 0.002;
