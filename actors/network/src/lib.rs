//! Transport, the client's link, rooms and fan-out. Internal: its interface may change.
//!
//! Sockets and room membership live outside the actors, so a restart drops nobody.

pub mod client;
mod names;
mod peer;
pub mod server;
mod traffic;
pub mod wire;

pub use names::{NameError, RoomUrl, check_name};
pub use traffic::{Cargo, Direction, Traffic};
