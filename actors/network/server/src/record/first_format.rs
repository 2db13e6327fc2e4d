//! Removals as the first release keeps them in `removed.json`, and as its nodes pool them.

use std::collections::BTreeSet;
use std::io;
use std::path::Path;

use bodycast_model::ContentHash;
use serde::{Deserialize, Serialize};

use super::facts::{About, Invitation, Sanction};
use super::view::View;
use crate::access::expiry_of;
use crate::ledger::Entry;

const VERSION: u32 = 1;

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq, Eq, PartialOrd, Ord)]
#[serde(rename_all = "lowercase")]
pub enum Removal {
    Person { room: String, sub: String },
    Invitation { room: String, name: String },
}

#[derive(Deserialize)]
struct Stored {
    version: u32,
    removed: BTreeSet<Removal>,
}

impl Removal {
    /// With version zero, so that it never undoes a readmission however often it is read.
    pub fn entry(self) -> Entry {
        match self {
            Self::Person { room, sub } => {
                About::Removal(Sanction { sub, ..Sanction::default() }).entry(&room, None)
            }
            Self::Invitation { room, name } => {
                let mut invitation = Invitation::met(&name, None, expiry_of(&name).unwrap_or_default());
                invitation.terms.is_revoked = true;
                invitation.terms.keeps_unknown_guests = true;
                // It must outrank the bare note that the invitation has been used.
                Entry { version: 1, ..invitation.entry(&room) }
            }
        }
    }

    pub fn all_in(view: &View) -> BTreeSet<Self> {
        let mut all = BTreeSet::new();
        for room in view.rooms() {
            let revoked = view.invitations(room).filter(|invitation| invitation.terms.is_revoked);
            let closed = view.removals(room).flat_map(|removal| &removal.closes);
            let ids = revoked.map(|invitation| &invitation.id).chain(closed);
            all.extend(ids.map(|id| Self::Invitation { room: room.to_owned(), name: id.clone() }));
            all.extend(
                view.removals(room)
                    .map(|removal| Self::Person { room: room.to_owned(), sub: removal.sub.clone() }),
            );
        }
        all
    }
}

/// The same on two nodes if their sets are.
pub fn digest_of(set: &BTreeSet<Removal>) -> u64 {
    let hash = ContentHash::of(&serde_json::to_vec(set).expect("they are only text"));
    u64::from_be_bytes(*hash.0.first_chunk().expect("a hash has over eight bytes"))
}

pub fn read(file: &Path) -> io::Result<BTreeSet<Removal>> {
    let bytes = match std::fs::read(file) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(BTreeSet::new()),
        bytes => bytes?,
    };
    match serde_json::from_str(&encoding_rs::UTF_8.decode(&bytes).0)? {
        Stored { version: VERSION, removed } => Ok(removed),
        Stored { version, .. } => {
            Err(io::Error::other(format!("it is in format {version}, and this Bodycast reads {VERSION}")))
        }
    }
}
