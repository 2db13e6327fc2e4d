//! What is kept of one person's time in a room. Fields may be added, and never changed. Times are Unix times.

use std::collections::BTreeMap;

use bodycast_model::clock::Seconds;
use bodycast_protocol::{PersonId, Role};
use serde::{Deserialize, Serialize};

use crate::ledger::{Entry, Key};
use crate::link::LinkSummary;
use crate::seats::CallId;

/// Whose a stay is. Their feedback repeats it, so that one search finds all that there is to erase.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub struct Owner {
    /// The stay's id.
    pub stay: String,
    pub room: String,
    pub name: String,
    /// `None` on an open server.
    pub sub: Option<String>,
}

/// One session. Someone who is cut off and comes back has two.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Stay {
    #[serde(flatten)]
    pub owner: Owner,
    pub call: CallId,
    pub person: PersonId,
    pub role: Role,
    pub sends: bool,
    /// Its address for UDP, in a cluster.
    pub node: Option<String>,
    pub began: Seconds,
    /// Its end, or while it lasts, when it was last written.
    pub seen: Seconds,
    pub ending: Option<Ending>,
    pub link: LinkSummary,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq)]
#[serde(rename_all = "snake_case")]
pub enum Ending {
    Left,
    /// Their connection went silent, or was broken.
    Lost,
    /// A later session of theirs took over.
    Reconnected,
    Removed,
    RoomEnded,
    ServerStopped,
    /// Their node died, or its word of the end did.
    ServerFailed,
    /// They sent something that the server would not take.
    #[serde(other)]
    Refused,
}

/// It has an entry of its own, since it may reach another node while the stay's own is still writing.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub struct Feedback {
    #[serde(flatten)]
    pub owner: Owner,
    #[serde(flatten)]
    pub opinion: Opinion,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq)]
pub struct Opinion {
    /// From 1 to 5.
    pub rating: Option<u8>,
    pub questionnaire: Option<Scored>,
}

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub struct Scored {
    pub id: String,
    /// By item, as they were given.
    pub answers: BTreeMap<String, i32>,
    /// By subscale.
    pub scores: BTreeMap<String, f64>,
}

impl Stay {
    pub fn entry(&self) -> Entry {
        Entry::new(Key::of(&["stay", &self.owner.stay]), self, None)
    }
}

impl Feedback {
    pub fn key(stay: &str) -> Key {
        Key::of(&["feedback", stay])
    }
}

pub fn rfc3339(unix_time: Seconds) -> String {
    // The formatter fails past the year 9999.
    let since_epoch = std::time::Duration::try_from_secs_f64(unix_time.min(2.5e11)).unwrap_or_default();
    humantime::format_rfc3339_seconds(std::time::UNIX_EPOCH + since_epoch).to_string()
}
