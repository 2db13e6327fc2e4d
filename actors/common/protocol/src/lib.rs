//! What client and server both speak, with no I/O. docs/PROTOCOL.md describes it. Internal: its interface may change.

pub mod control;
mod control_reader;
pub mod details;
pub mod face;
mod layered;
pub mod manifest;
mod names;
mod person;
pub mod pose;
pub mod probe;
pub mod record;
pub mod redundancy;
mod room_clock;

pub use bodycast_schemas::constants::wire::{MOST_PEOPLE, PROTOCOL_VERSION};
pub use control_reader::ControlReader;
pub use names::{NameError, RoomUrl, check_name, check_room, room_of_path};
pub use person::{PersonId, PersonKey, Role, Token};
pub use room_clock::RoomClock;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum WireError {
    #[error("a datagram's record is cut off or too long")]
    RecordCutOff,
    #[error("a control message claims {0} bytes, over the limit of {limit}", limit = control::MAX_CONTROL_BYTES)]
    ControlTooLong(usize),
    #[error("a control message is malformed")]
    ControlMalformed,
    #[error("a control message came out of turn")]
    OutOfTurn,
    #[error("the welcome is in protocol version {0}, which was not offered")]
    Version(u16),
    #[error("{0}")]
    Name(#[from] NameError),
    #[error("an avatar's manifest is malformed")]
    ManifestMalformed,
    #[error("an avatar passes the limit of {} MB or {} parts", bodycast_model::MAX_AVATAR_BYTES >> 20, manifest::MAX_PARTS)]
    AvatarTooLarge,
}
