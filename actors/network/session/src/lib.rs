//! The client's side of the protocol, with no I/O. Internal: its interface may change.
//!
//! A driver feeds a [`Session`] with `handle_*`, and drains it with `poll_*`. The page has a twin of this crate in
//! `runtime/web/src/session`, and both must reproduce `schemas/vectors/session-1.json`.

mod connection;
mod dialler;
mod inbox;
mod interface;
mod member_ids;
mod outbox;
mod problem;
mod redial;
mod session;

pub use interface::{Action, ConnectionId, Delivery, Event, JoinOptions, Transmit, Transport, Via, Welcome};
pub use problem::Problem;
pub use session::Session;
