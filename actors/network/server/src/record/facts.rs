//! What is remembered of a room. Kinds and fields may be added, and never changed. Times are Unix times.

use bodycast_model::clock::Seconds;
use serde::{Deserialize, Serialize};

use crate::access::Role;
use crate::ledger::{Entry, Key};

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub struct Fact {
    pub room: String,
    #[serde(flatten)]
    pub about: About,
}

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
#[serde(rename_all = "snake_case")]
pub enum About {
    Settings(RoomSettings),
    Mute(Sanction),
    Removal(Sanction),
    Invitation(Invitation),
    Guest(Guest),
    Visitor(Visitor),
    /// It belongs to no room.
    Erasure(Erased),
}

#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq)]
#[serde(default)]
pub struct RoomSettings {
    /// `None` for a room that only came to be by being entered.
    pub made: Option<Seconds>,
    pub ended: Option<Seconds>,
    pub max_people: Option<usize>,
    /// The booking system's own.
    pub metadata: Option<String>,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq)]
#[serde(default)]
pub struct Sanction {
    pub sub: String,
    pub name: Option<String>,
    /// The subject of whoever ordered it.
    pub by: Option<String>,
    pub at: Option<Seconds>,
    /// The invitations that admit nobody new while a removal stands. They are listed here so that the whole order is
    /// one write, and lifting it undoes it all.
    pub closes: Vec<String>,
}

#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub struct Invitation {
    /// Its code is made from this and the secret, and is not stored.
    pub id: String,
    /// `None` if it is known only by its id.
    pub role: Option<Role>,
    pub expires: Seconds,
    #[serde(flatten)]
    pub terms: Terms,
}

#[derive(Clone, Debug, Default, Deserialize, Serialize, PartialEq)]
#[serde(default)]
pub struct Terms {
    pub label: Option<String>,
    pub uses: Option<u32>,
    /// Counted only where there is a limit.
    pub used: u32,
    /// The one that **Invite** shows, which any guest may have passed on.
    pub is_shared: bool,
    pub is_revoked: bool,
    /// It was withdrawn by a release that did not note who had come by it, so every guest's token must still hold.
    pub keeps_unknown_guests: bool,
}

/// Someone who has really entered, and so still may once their invitation is closed.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub struct Guest {
    pub sub: String,
    /// Those that they have come by, the latest last.
    pub invitations: Vec<String>,
    /// When their token expires.
    pub until: Seconds,
}

/// What someone was lately called.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub struct Visitor {
    pub sub: String,
    pub shown_name: String,
}

/// Catches the stays that a node which was away brings back after their owner has been erased.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub struct Erased {
    /// From `key_for`.
    pub whom: Key,
    pub at: Seconds,
}

impl Erased {
    /// `field` is `sub` or `name`.
    pub fn key_for(field: &str, value: &str) -> Key {
        Key::of(&["erasure", field, value])
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Settings,
    Mute,
    Removal,
    Invitation,
    Guest,
    Visitor,
}

impl Kind {
    /// `id` is a subject or an invitation's id, and empty for a room's settings.
    pub fn key(self, room: &str, id: &str) -> Key {
        let name = match self {
            Self::Settings => "settings",
            Self::Mute => "mute",
            Self::Removal => "removal",
            Self::Invitation => "invitation",
            Self::Guest => "guest",
            Self::Visitor => "visitor",
        };
        Key::of(&[name, room, id])
    }
}

impl About {
    /// With version zero.
    pub fn entry(self, room: &str, expires: Option<Seconds>) -> Entry {
        let key = match &self {
            Self::Settings(_) => Kind::Settings.key(room, ""),
            Self::Mute(mute) => Kind::Mute.key(room, &mute.sub),
            Self::Removal(removal) => Kind::Removal.key(room, &removal.sub),
            Self::Invitation(invitation) => Kind::Invitation.key(room, &invitation.id),
            Self::Guest(guest) => Kind::Guest.key(room, &guest.sub),
            Self::Visitor(visitor) => Kind::Visitor.key(room, &visitor.sub),
            Self::Erasure(erased) => erased.whom,
        };
        Entry::new(key, &Fact { room: room.to_owned(), about: self }, expires)
    }

    pub fn of(entry: Option<&Entry>) -> Option<Self> {
        Some(entry?.read::<Fact>()?.about)
    }
}

impl Invitation {
    /// One that the server did not make, and has only now heard of.
    pub fn met(id: &str, role: Option<Role>, expires: Seconds) -> Self {
        Self { id: id.to_owned(), role, expires, terms: Terms::default() }
    }

    pub fn entry(self, room: &str) -> Entry {
        // It outlives the tokens that it gave, which its revocation may have to refuse.
        let expires =
            Some(self.expires + crate::access::SHORTEST_STAY).filter(|_| !self.terms.keeps_unknown_guests);
        About::Invitation(self).entry(room, expires)
    }
}
