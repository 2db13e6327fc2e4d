//! The rooms' record in memory, so that letting someone in waits for no disk.

use std::collections::{BTreeSet, HashMap};

use bodycast_model::clock::Seconds;

use super::facts::{About, Fact, Guest, Invitation, Kind, RoomSettings, Sanction, Visitor};
use crate::ledger::{Entry, Key};

struct Held {
    version: i64,
    expires: Option<Seconds>,
    fact: Option<Fact>,
}

#[derive(Default)]
pub struct View {
    held: HashMap<Key, Held>,
    /// Each room's orders. The other kinds are only ever looked up by key.
    orders: HashMap<String, BTreeSet<Key>>,
}

impl View {
    /// Returns whether an order has changed.
    pub fn handle_entry(&mut self, entry: &Entry) -> bool {
        if self.held.get(&entry.key).is_some_and(|held| held.version >= entry.version) {
            return false;
        }
        let was_order = self.forget(entry.key);
        let fact: Option<Fact> = entry.read();
        let order = fact
            .as_ref()
            .filter(|fact| !matches!(fact.about, About::Guest(_) | About::Visitor(_) | About::Erasure(_)));
        let is_order =
            order.is_some_and(|order| self.orders.entry(order.room.clone()).or_default().insert(entry.key));
        self.held.insert(entry.key, Held { version: entry.version, expires: entry.expires, fact });
        was_order || is_order
    }

    pub fn handle_time(&mut self, unix_now: Seconds) {
        let has_expired = |held: &Held| held.expires.is_some_and(|expires| expires <= unix_now);
        let expired: Vec<Key> =
            self.held.iter().filter(|(_, held)| has_expired(held)).map(|(&key, _)| key).collect();
        for key in expired {
            self.forget(key);
        }
    }

    pub fn len(&self) -> usize {
        self.held.len()
    }

    /// `None` if there has never been such an entry, not even a deleted one.
    pub fn version(&self, key: Key) -> Option<i64> {
        Some(self.held.get(&key)?.version)
    }

    /// Those that have any order.
    pub fn rooms(&self) -> impl Iterator<Item = &str> {
        self.orders.keys().map(String::as_str)
    }

    pub fn settings(&self, room: &str) -> Option<&RoomSettings> {
        if let About::Settings(settings) = self.get(Kind::Settings, room, "")? {
            Some(settings)
        } else {
            None
        }
    }

    pub fn is_muted(&self, room: &str, sub: &str) -> bool {
        self.get(Kind::Mute, room, sub).is_some()
    }

    pub fn is_removed(&self, room: &str, sub: &str) -> bool {
        self.get(Kind::Removal, room, sub).is_some()
    }

    pub fn invitation(&self, room: &str, id: &str) -> Option<&Invitation> {
        if let About::Invitation(invitation) = self.get(Kind::Invitation, room, id)? {
            Some(invitation)
        } else {
            None
        }
    }

    pub fn guest(&self, room: &str, sub: &str) -> Option<&Guest> {
        if let About::Guest(guest) = self.get(Kind::Guest, room, sub)? { Some(guest) } else { None }
    }

    pub fn visitor(&self, room: &str, sub: &str) -> Option<&Visitor> {
        if let About::Visitor(visitor) = self.get(Kind::Visitor, room, sub)? { Some(visitor) } else { None }
    }

    pub fn mutes(&self, room: &str) -> impl Iterator<Item = &Sanction> {
        self.orders_in(room).filter_map(|about| if let About::Mute(mute) = about { Some(mute) } else { None })
    }

    pub fn removals(&self, room: &str) -> impl Iterator<Item = &Sanction> {
        self.orders_in(room)
            .filter_map(|about| if let About::Removal(removal) = about { Some(removal) } else { None })
    }

    pub fn invitations(&self, room: &str) -> impl Iterator<Item = &Invitation> {
        self.orders_in(room).filter_map(|about| {
            if let About::Invitation(invitation) = about { Some(invitation) } else { None }
        })
    }

    /// Whether a removal has closed it.
    pub fn is_closed(&self, room: &str, invitation: &str) -> bool {
        self.removals(room).any(|removal| removal.closes.iter().any(|id| id == invitation))
    }

    /// Whether a guest's token is one that was put by, and never used while its invitation stood.
    pub fn is_spare(&self, room: &str, sub: &str, invitation: &str) -> bool {
        let is_revoked = |known: &Invitation| known.terms.is_revoked && !known.terms.keeps_unknown_guests;
        self.guest(room, sub).is_none()
            && (self.is_closed(room, invitation) || self.invitation(room, invitation).is_some_and(is_revoked))
    }

    pub fn erased_at(&self, whom: Key) -> Option<Seconds> {
        if let About::Erasure(erased) = &self.held.get(&whom)?.fact.as_ref()?.about {
            Some(erased.at)
        } else {
            None
        }
    }

    /// The entries that hold one subject's name, in any room, with when each would have expired.
    pub fn names_of(&self, sub: &str) -> Vec<(Key, Option<Seconds>)> {
        let is_theirs = |held: &Held| matches!(&held.fact, Some(Fact { about: About::Visitor(visitor), .. }) if visitor.sub == sub);
        self.held.iter().filter(|(_, held)| is_theirs(held)).map(|(&key, held)| (key, held.expires)).collect()
    }

    fn get(&self, kind: Kind, room: &str, id: &str) -> Option<&About> {
        Some(&self.held.get(&kind.key(room, id))?.fact.as_ref()?.about)
    }

    fn orders_in(&self, room: &str) -> impl Iterator<Item = &About> {
        let keys = self.orders.get(room).into_iter().flatten();
        keys.filter_map(|key| Some(&self.held.get(key)?.fact.as_ref()?.about))
    }

    /// Returns whether it was an order.
    fn forget(&mut self, key: Key) -> bool {
        let Some(Fact { room, .. }) = self.held.remove(&key).and_then(|held| held.fact) else { return false };
        let Some(keys) = self.orders.get_mut(&room) else { return false };
        let was_order = keys.remove(&key);
        if keys.is_empty() {
            self.orders.remove(&room);
        }
        was_order
    }
}
