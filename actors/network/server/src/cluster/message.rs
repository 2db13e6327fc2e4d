//! What nodes tell each other, as JSON on one subject. Fields and kinds may be added, and never changed.

use bodycast_model::MemberId;
use bodycast_model::clock::Seconds;
use serde::{Deserialize, Serialize};

use crate::access::Removal;
use crate::seats::{Attendee, NodeId};
use bodycast_protocol::details::Node;

pub const SUBJECT: &str = "bodycast.1.news";

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum ClusterMessage {
    Heartbeat(Heartbeat),
    /// Everyone that a node has in one room, with the ids that they have there.
    Presence {
        node: NodeId,
        room: String,
        people: Vec<(MemberId, Attendee)>,
    },
    Removals(Vec<Removal>),
    Mute {
        room: String,
        sub: String,
        is_muted: bool,
    },
}

#[derive(Deserialize, Serialize)]
pub struct Heartbeat {
    pub node: NodeId,
    /// On the sender's clock.
    pub sent: Seconds,
    /// `None` while it drains.
    pub details: Option<Node>,
    pub removals_digest: u64,
    /// For each other node, its last `sent` plus how long ago that came: a round trip, as in RTCP.
    pub echoes: Vec<(NodeId, Seconds)>,
}
