//! QUIC, WebSocket and TLS. Internal: its interface may change.

mod connection;
mod quic;
mod socket;
pub mod tls;
mod traffic;

use std::time::Duration;

pub use connection::{Connection, Incoming, LinkStats, Outgoing, Peer, StreamError};
pub use quic::{CLIENT_QUEUE, SERVER_QUEUE, bind_udp, transport_config};
pub use socket::websocket_config;
pub use tls::cryptography;
pub use traffic::{Direction, PayloadKind, Traffic, count_rejected};

const SILENCE_LIMIT: Duration = Duration::from_secs(8);
/// An idle connection is heard from this often, so that a client soon knows when it is not.
const KEEP_ALIVE: Duration = Duration::from_millis(400);
