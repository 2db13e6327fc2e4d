//! The JSON of the HTTP routes.

use serde::{Deserialize, Serialize};

use bodycast_model::ContentHash;

use crate::{Role, Token};

/// What a client fetches before it dials. The node that answered comes first.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct RoomDetails {
    /// The newest protocol version the server speaks.
    pub version: u16,
    pub nodes: Vec<Node>,
    /// Whether anyone may enter, with no token.
    #[serde(default)]
    pub open: bool,
    /// Whether the server makes avatars from pictures.
    #[serde(default)]
    pub make_me: bool,
}

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq, Eq)]
pub struct Node {
    /// `HOST:PORT`. With none, UDP goes to the host and port that served these details.
    pub udp: Option<String>,
    /// SHA-256 in hexadecimal, of the current certificate and of the next.
    pub certificate_hashes: Vec<String>,
    /// In a cluster, where the node speaks HTTPS itself: the SHA-256 of its public key.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fingerprint: Option<ContentHash>,
}

/// What an invitation is exchanged for.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Guest {
    pub token: Token,
}

/// One line of the answer to a guest's pictures. The last is `Made`, `Refused` or `Failed`.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq, Eq)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum ScanNews {
    /// Whoever is next has place 1.
    Waiting { place: usize },
    /// A step of the scan has begun.
    Working { step: String },
    /// The avatar's bundle follows the line, and then the same as binary glTF.
    Made { bundle_bytes: usize, glb_bytes: usize, advice: Vec<String> },
    /// These pictures will not do.
    Refused { problem: String },
    /// The same pictures may do another time.
    Failed { problem: String },
}

/// Someone in a room, as a host sees them.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Listed {
    pub name: String,
    /// Their token's subject.
    pub sub: String,
    pub role: Role,
    /// By a host.
    #[serde(default)]
    pub muted: bool,
}
