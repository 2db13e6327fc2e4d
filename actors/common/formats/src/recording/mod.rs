//! A room as an MCAP file: who was there, their avatars, and their poses, faces and voices as they were coded.

mod lengths;
mod reader;
#[cfg(test)]
mod tests;
mod writer;

use bodycast_model::clock::Seconds;
use bodycast_model::{CodedFace, CodedPose, CodedVoice, ContentHash, PackedAvatar, Place};
use serde::{Deserialize, Serialize};

pub use self::reader::{RecordingReader, is_recording};
pub use self::writer::RecordingWriter;

const VERSION: u32 = 1;
/// The metadata record that comes first, with `version`, `room` and `began_ns`.
const ABOUT: &str = "bodycast";
const PEOPLE: &str = "/people";
const POSES: &str = "/poses";
const VOICE: &str = "/voice";
const FACES: &str = "/faces";
/// Among a pose's flags, beside its layer.
const HAS_POSITION: u8 = 0x80;
const AVATAR_TYPE: &str = "application/x.bodycast-avatar-1";

/// One stay of one person. It is never used again in that recording.
pub type PersonNumber = u32;

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub struct Presence {
    pub person: PersonNumber,
    /// False when they leave.
    pub present: bool,
    pub name: String,
    pub place: Place,
    pub avatar: Option<ContentHash>,
}

/// The times in poses, faces and voices are from the start of the recording, and may be a little before it.
#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    /// Whenever any of it changes.
    Presence(Presence),
    /// Once it has all come, which may be after its wearer.
    Avatar(PackedAvatar),
    Pose(PersonNumber, CodedPose),
    Voice(PersonNumber, CodedVoice),
    Face(PersonNumber, CodedFace),
}

/// With when it reached the recorder, from the start.
pub type TimedEvent = (Seconds, Event);
