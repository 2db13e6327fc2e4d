//! A participant's end of the network.

mod actor;
mod courier;
mod dial;
mod http;
mod link;
mod room_clock;

pub use actor::{LinkActor, Packet};
pub use courier::Courier;
pub use link::Link;

/// Why a room could not be entered, or stayed in. It always names the room.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{room}: {problem}")]
pub struct LinkError {
    pub room: crate::RoomUrl,
    pub problem: Problem,
}

/// The server's own words are printed quoted and escaped.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Problem {
    #[error("no server answers ({0}); start one with `bodycast serve`, or check the address")]
    NoServer(String),
    #[error("what answers is not a Bodycast server ({0})")]
    NotBodycast(String),
    #[error("the server answers on TCP but not on UDP ({0}); a firewall may be blocking that")]
    NoQuic(String),
    #[error("the server refused: {0:?}")]
    Refused(String),
    #[error("the server sent garbage: {0}")]
    Garbage(String),
    #[error("the server closed the connection: {0:?}")]
    Closed(String),
    #[error("the connection was lost: {0}")]
    Lost(String),
}
