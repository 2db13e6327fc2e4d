//! Room details: what a client fetches over HTTP before it dials.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct RoomDetails {
    /// The newest protocol version the server speaks.
    pub version: u16,
    pub nodes: Vec<Node>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Node {
    /// `HOST:PORT`. With none, UDP goes to the host and port that served these details.
    pub udp: Option<String>,
    /// SHA-256 in hexadecimal, of the current certificate and of the next.
    pub certificate_hashes: Vec<String>,
}
