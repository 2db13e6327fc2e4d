//! The protocol's bytes, with no I/O. docs/PROTOCOL.md describes them.

pub mod control;
pub mod details;
pub mod manifest;
pub mod record;
pub mod repeats;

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
    #[error("{0}")]
    Name(#[from] crate::NameError),
    #[error("an avatar's manifest is malformed")]
    ManifestMalformed,
    #[error("an avatar passes the limit of {} MB or {} parts", bodycast_model::MAX_AVATAR_BYTES >> 20, manifest::MAX_PARTS)]
    AvatarTooLarge,
}
