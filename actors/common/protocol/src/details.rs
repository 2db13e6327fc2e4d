//! The JSON of the HTTP routes.

use serde::{Deserialize, Serialize};

use bodycast_model::ContentHash;

use crate::{PersonId, Role, Token};

/// On an order that was carried out, but may not be the one that was meant.
pub const WARNING_HEADER: &str = "bodycast-warning";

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
    /// How long the server keeps who came and how their link was. `None` if it keeps nothing.
    #[serde(default)]
    pub history_seconds: Option<u64>,
    /// What it asks of those who leave.
    #[serde(default)]
    pub asks_rating: bool,
    #[serde(default)]
    pub has_questionnaire: bool,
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
    /// `None` from an older server.
    #[serde(default)]
    pub id: Option<PersonId>,
    pub name: String,
    /// Their token's subject.
    pub sub: String,
    pub role: Role,
    /// By a host.
    #[serde(default)]
    pub muted: bool,
    /// False for someone who listens unseen.
    #[serde(default)]
    pub sends: bool,
}

/// A mute or a removal that stands. Times here are in RFC 3339.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct ListedOrder {
    pub sub: String,
    /// What they were called then, if they had ever come.
    pub name: Option<String>,
    /// The subject of whoever gave it.
    pub by: Option<String>,
    pub at: Option<String>,
}

/// With nothing in it, it asks for the room's shared invitation.
#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq, Eq)]
#[serde(deny_unknown_fields)]
pub struct InvitationRequest {
    pub role: Option<Role>,
    pub uses: Option<u32>,
    /// In seconds.
    pub expires_in: Option<u32>,
    pub label: Option<String>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct ListedInvitation {
    pub id: String,
    /// Its code. This and the role are unknown for one that an older server withdrew.
    pub token: Option<Token>,
    pub role: Option<Role>,
    pub expires: String,
    pub label: Option<String>,
    pub uses: Option<u32>,
    /// Counted only where there is a limit.
    pub used: Option<u32>,
    pub shared: bool,
    pub state: InvitationState,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq)]
#[serde(rename_all = "snake_case")]
pub enum InvitationState {
    Open,
    UsedUp,
    Revoked,
    /// By a guest's removal, until they are readmitted.
    Closed,
}
