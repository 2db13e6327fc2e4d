//! A participant's end of the network.

mod actor;
mod cache;
mod courier;
mod dial;
mod directory;
mod http;
mod link;
mod tls;
mod visit;

pub use actor::{Deliveries, LinkActor, Packet};
pub use cache::Cache;
pub use courier::Courier;
pub use dial::{Dialler, Transport};
pub use http::Order;
pub use link::{Entry, Link};

/// Why a room could not be entered, or stayed in. It always names the room.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{room}: {problem}")]
pub struct LinkError {
    pub room: String,
    pub problem: Problem,
}

/// The server's own words are printed quoted and escaped.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Problem {
    #[error("no server answers ({0}); start one with `bodycast serve`, or check the address")]
    NoServer(String),
    #[error(
        "what answers is not a Bodycast server ({0}); check the port, and whether it is http:// or https://"
    )]
    NotBodycast(String),
    #[error("the server's certificate is not trusted ({0}); use the whole link that the server printed")]
    Untrusted(String),
    #[error("the server answers on TCP but not on UDP ({0}); a firewall may be blocking that")]
    NoQuic(String),
    #[error("the server refused: {reason:?}")]
    Refused { reason: String, temporary: bool },
    #[error("the server sent garbage: {0}")]
    Garbage(String),
    #[error("the connection was lost: {0}")]
    Lost(String),
}

impl Problem {
    /// Whether trying again is pointless.
    fn is_final(&self) -> bool {
        matches!(self, Self::Refused { temporary: false, .. })
    }

    pub fn at(self, room: &crate::RoomUrl) -> LinkError {
        LinkError { room: room.to_string(), problem: self }
    }
}
