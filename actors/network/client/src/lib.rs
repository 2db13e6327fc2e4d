//! A participant's end of the network: the actors that drive a session and move avatars. Internal: its interface
//! may change.
//!
//! The session and its sockets live outside the actors, so a restart drops nobody.

mod actor;
mod avatar_transfer;
mod cache;
mod connector;
mod driver;
mod host_api;
mod http;
mod link;
mod pump;
mod reflector;
mod room_api;

pub use actor::LinkActor;
pub use avatar_transfer::{AvatarTransfer, keep_wearing};
pub use bodycast_session::{JoinOptions, Problem, Transport};
pub use cache::Cache;
pub use connector::Connector;
pub use driver::Deliveries;
pub use host_api::ModerationCommand;
pub use link::{Link, LinkWiring};
pub use room_api::RoomApi;

use bodycast_protocol::RoomUrl;

/// Why a room could not be entered, or stayed in. It always names the room.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{room}: {problem}")]
pub struct LinkError {
    pub room: String,
    pub problem: Problem,
}

impl LinkError {
    pub fn new(room: &RoomUrl, problem: Problem) -> Self {
        Self { room: room.to_string(), problem }
    }
}
