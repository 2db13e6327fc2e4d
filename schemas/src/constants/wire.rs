//! The protocol's sizes, and when records are repeated.

/// Fits the smallest packet that QUIC allows, after its own and WebTransport's headers.
pub const MAX_DATAGRAM_BYTES: usize = 1100;
/// With any sender's id written into it, such a record still fits a datagram.
pub const MAX_PAYLOAD_BYTES: usize = 1000;
pub const MAX_CONTROL_BYTES: usize = 16 * 1024;
/// The unit of a record's time.
pub const TICKS_PER_SECOND: f64 = 2000.0;
/// The most that any room may be set to hold.
pub const MOST_PEOPLE: usize = 1000;
/// In characters, for people and rooms alike.
pub const LONGEST_NAME: usize = 64;
/// No place is further from the room's origin, or turned by more radians.
pub const FURTHEST_PLACE: f32 = 10_000.0;
/// The newest version of the session protocol.
pub const PROTOCOL_VERSION: u16 = 1;

/// A link counts as lossy for this long after it last lost a packet.
pub const LOSS_MEMORY: f64 = 10.0;
/// In ticks. An earlier keyframe within this was overtaken; any other starts anew.
pub const REORDERING_TICKS: u16 = 2000;
/// In ticks. Records of voice that are closer than this follow on from each other.
pub const VOICE_GAP_TICKS: u16 = 60;

/// The kinds of record with which the server measures a link. Each is alone in its datagram.
pub const PROBE_KIND: u8 = 4;
pub const ECHO_KIND: u8 = 5;
/// A client's lag is how late a timer fires. It waits from this long to twice that, so as not to keep step with frames.
pub const LAG_TIMER: f64 = 0.12;

/// Few enough that drift between two clocks stays within a millisecond or two.
pub const ROUND_TRIPS_KEPT: usize = 10;
/// Smaller changes of a clock's offset are not worth a message to everyone in the room.
pub const OFFSET_TOLERANCE: f64 = 0.002;
