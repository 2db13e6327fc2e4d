//! What nodes tell each other, as JSON on one subject. Fields and kinds may be added, and never changed.

use bodycast_model::MemberId;
use bodycast_model::clock::Seconds;
use serde::{Deserialize, Serialize};

use crate::record::first_format::Removal;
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
    /// This and `Mute` are for nodes of the first release, which keep no record.
    Removals(Vec<Removal>),
    Mute {
        room: String,
        sub: String,
        is_muted: bool,
        #[serde(default)]
        is_recorded: bool,
    },
}

#[derive(Deserialize, Serialize)]
pub struct Heartbeat {
    pub node: NodeId,
    /// On the sender's clock.
    pub sent: Seconds,
    /// `None` while it drains.
    pub details: Option<Node>,
    /// Zero unless a node that keeps no record is about.
    pub removals_digest: u64,
    #[serde(default)]
    pub keeps_record: bool,
    /// For each other node, its last `sent` plus how long ago that came: a round trip, as in RTCP.
    pub echoes: Vec<(NodeId, Seconds)>,
}
