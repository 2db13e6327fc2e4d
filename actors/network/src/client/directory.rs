//! Keeps each person under one id, though every session numbers them afresh.

use std::collections::HashMap;

use bodycast_model::clock::Seconds;
use bodycast_model::{Member, MemberId, Roster};

use crate::PersonId;

/// After a reconnection, how long the others are given to come back too.
const GRACE: Seconds = 5.0;
/// Twice what a room can hold, since those from the last session may still be listed.
const MOST_PEOPLE: usize = 2 * crate::server::MOST_PEOPLE;

#[derive(Default)]
pub struct Directory {
    /// The roster's ids, by this session's and by person.
    aliases: HashMap<MemberId, MemberId>,
    people: HashMap<PersonId, MemberId>,
    last_id: MemberId,
    session_began: Seconds,
}

impl Directory {
    /// The roster's id for the sender of a record that arrived at `arrived`.
    pub fn resolve(&self, sender: MemberId, arrived: Seconds) -> Option<MemberId> {
        self.aliases.get(&sender).copied().filter(|_| arrived >= self.session_began)
    }

    pub fn aliases(&self) -> impl Iterator<Item = (MemberId, MemberId)> {
        self.aliases.iter().map(|(&alias, &id)| (alias, id))
    }

    pub fn handle_session(&mut self, now: Seconds) {
        self.aliases.clear();
        self.session_began = now;
    }

    /// Someone who has just come back keeps their avatar and their clock until they state them again.
    pub fn handle_member(
        &mut self,
        roster: &mut Roster,
        alias: MemberId,
        person: PersonId,
        mut member: Member,
    ) {
        if !self.people.contains_key(&person) && self.people.len() < MOST_PEOPLE {
            let mut ids = (1..=MemberId::MAX).map(|ahead| self.last_id.wrapping_add(ahead));
            self.last_id = ids.find(|id| !roster.contains_key(id)).expect("there are more ids than people");
            self.people.insert(person, self.last_id);
        }
        let Some(&id) = self.people.get(&person) else { return };
        if let Some(known) = roster.get(&id) {
            member.avatar = member.avatar.or(known.avatar);
            member.motion_began = member.motion_began.or(known.motion_began);
        }
        self.aliases.insert(alias, id);
        roster.insert(id, member);
    }

    pub fn handle_left(&mut self, roster: &mut Roster, alias: MemberId) {
        if let Some(id) =
            self.aliases.remove(&alias).filter(|id| !self.aliases.values().any(|other| other == id))
        {
            self.people.retain(|_, known| *known != id);
            roster.remove(&id);
        }
    }

    /// Forgets those who did not come back. Returns whether there were any.
    pub fn handle_time(&mut self, roster: &mut Roster, now: Seconds) -> bool {
        let is_due = now - self.session_began >= GRACE && roster.len() > self.aliases.len();
        if is_due {
            self.people.retain(|_, id| {
                self.aliases.values().any(|present| present == id) || roster.remove(id).is_none()
            });
        }
        is_due
    }
}

#[cfg(test)]
mod tests {
    use bodycast_model::{ContentHash, Place};

    use super::*;

    #[test]
    fn people_keep_their_ids_and_avatars_across_sessions_and_the_absent_go() {
        let (mut directory, mut roster, avatar) =
            (Directory::default(), Roster::new(), Some(ContentHash::of(b"a")));
        let member = |avatar| Member {
            name: "A".into(),
            place: Place::default(),
            motion_began: None,
            avatar,
            is_muted: false,
        };
        directory.handle_member(&mut roster, 7, PersonId([1; 16]), member(avatar));
        directory.handle_member(&mut roster, 8, PersonId([2; 16]), member(None));
        let id = directory.resolve(7, 0.0).unwrap();

        directory.handle_session(100.0);
        directory.handle_member(&mut roster, 8, PersonId([1; 16]), member(None));
        assert_eq!(
            [directory.resolve(8, 101.0), directory.resolve(8, 99.0), directory.resolve(7, 101.0)],
            [Some(id), None, None]
        );
        assert!(!directory.handle_time(&mut roster, 101.0) && directory.handle_time(&mut roster, 106.0));
        assert_eq!(roster, Roster::from([(id, member(avatar))]));
    }
}
