//! Keeps each person under one id, though every connection numbers them afresh.

use std::collections::{BTreeMap, HashMap};

use bodycast_model::clock::Seconds;
use bodycast_model::{Member, MemberId, Roster};
use bodycast_protocol::{MOST_PEOPLE, PersonId};
use bodycast_schemas::constants::session::ROSTER_GRACE;

#[derive(Default)]
pub struct MemberIds {
    /// With their times on our clock.
    roster: Roster,
    /// The roster's ids, by those that this connection's records carry.
    aliases: BTreeMap<MemberId, MemberId>,
    people: HashMap<PersonId, MemberId>,
    last_id: MemberId,
    grace_ends: Option<Seconds>,
    is_changed: bool,
}

impl MemberIds {
    pub fn roster(&self) -> &Roster {
        &self.roster
    }

    pub fn aliases(&self) -> &BTreeMap<MemberId, MemberId> {
        &self.aliases
    }

    /// The roster's id for a record's sender, and when their motion began.
    pub fn resolve(&self, alias: MemberId) -> Option<(MemberId, Seconds)> {
        let id = *self.aliases.get(&alias)?;
        Some((id, self.roster.get(&id)?.motion_began?))
    }

    /// Whether the roster has changed since the last call.
    pub fn poll_changed(&mut self) -> bool {
        std::mem::take(&mut self.is_changed)
    }

    pub fn handle_welcome(&mut self, now: Seconds) {
        self.aliases.clear();
        self.grace_ends = Some(now + ROSTER_GRACE);
    }

    /// Someone who has just come back keeps their avatar and their clock until they state them again.
    pub fn handle_member(&mut self, alias: MemberId, person: PersonId, mut member: Member) {
        // Twice what a room can hold, since those from the last connection may still be listed.
        if !self.people.contains_key(&person) && self.people.len() < 2 * MOST_PEOPLE {
            let mut ids = (1..=MemberId::MAX).map(|ahead| self.last_id.wrapping_add(ahead));
            self.last_id =
                ids.find(|id| !self.roster.contains_key(id)).expect("there are more ids than people");
            self.people.insert(person, self.last_id);
        }
        let Some(&id) = self.people.get(&person) else { return };
        if let Some(known) = self.roster.get(&id) {
            member.avatar = member.avatar.or(known.avatar);
            member.motion_began = member.motion_began.or(known.motion_began);
        }
        self.roster.insert(id, member);
        self.is_changed = true;
        if let Some(replaced) = self.aliases.insert(alias, id).filter(|&before| before != id) {
            self.forget_if_absent(replaced);
        }
    }

    pub fn handle_left(&mut self, alias: MemberId) {
        if let Some(id) = self.aliases.remove(&alias) {
            self.forget_if_absent(id);
        }
    }

    /// `change` is by how much the room's clock is now thought to be further ahead of ours.
    pub fn handle_offset_change(&mut self, change: Seconds) {
        for began in self.roster.values_mut().filter_map(|member| member.motion_began.as_mut()) {
            *began -= change;
            self.is_changed = true;
        }
    }

    /// Forgets those who did not come back.
    pub fn handle_time(&mut self, now: Seconds) {
        if self.grace_ends.take_if(|ends| *ends <= now).is_some() {
            let ids: Vec<MemberId> = self.roster.keys().copied().collect();
            ids.into_iter().for_each(|id| self.forget_if_absent(id));
        }
    }

    fn forget_if_absent(&mut self, id: MemberId) {
        if !self.aliases.values().any(|&present| present == id) {
            self.people.retain(|_, known| *known != id);
            self.roster.remove(&id);
            self.is_changed = true;
        }
    }
}
