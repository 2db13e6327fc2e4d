//! Transport, the client's link, rooms and fan-out, the cluster. Internal: its interface may change.
//!
//! Sockets and room membership live outside the actors, so a restart drops nobody.

pub mod access;
pub mod client;
mod files;
mod names;
mod person;
mod room_clock;
pub mod server;
mod traffic;
mod transport;
pub mod wire;

pub use names::{NameError, RoomUrl, check_name};
pub use person::{PersonId, PersonKey, Token};
pub use room_clock::RoomClock;
pub use traffic::{Cargo, Contents, Direction, Traffic};
