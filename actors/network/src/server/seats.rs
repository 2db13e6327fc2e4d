//! Who is in one room, and where they stand.

use std::collections::BTreeMap;

use bodycast_model::{Member, MemberId, Place, Roster};

use crate::wire::record::LARGEST_NUMBER;

pub const MAX_PEOPLE: usize = 1000;
/// Places lie on arcs that face a spot this far along +Z.
const FOCUS: f32 = 4.0;
const PLACE_WIDTH: f32 = 1.3;
const ROW_DEPTH: f32 = 1.5;
const FIRST_ROW_PLACES: usize = 7;

#[derive(Clone)]
pub struct Seat<P> {
    pub id: MemberId,
    pub peer: P,
    /// `None` for someone who only watches. Times are on the room's clock.
    pub member: Option<Member>,
}

#[derive(Clone)]
pub struct Seats<P> {
    seats: BTreeMap<MemberId, Seat<P>>,
    last_id: MemberId,
}

impl<P> Default for Seats<P> {
    fn default() -> Self {
        Self { seats: BTreeMap::new(), last_id: 0 }
    }
}

impl<P> Seats<P> {
    /// `None` if the room is full. An id is reused only much later, so late packets find no new owner.
    pub fn admit(&mut self, peer: P, name: &str, sends: bool) -> Option<MemberId> {
        let mut ids = (self.last_id + 1..=LARGEST_NUMBER).chain(1..=self.last_id);
        let id = ids.find(|id| !self.seats.contains_key(id)).filter(|_| self.len() < MAX_PEOPLE)?;
        let is_free = |place: &Place| {
            self.iter().filter_map(|seat| seat.member.as_ref()).all(|member| member.place != *place)
        };
        let place = if sends { places().find(is_free) } else { None };
        let member = place.map(|place| Member { name: name.into(), place, motion_began: None, avatar: None });
        self.seats.insert(id, Seat { id, peer, member });
        self.last_id = id;
        Some(id)
    }

    pub fn remove(&mut self, id: MemberId) {
        self.seats.remove(&id);
    }

    pub fn get(&self, id: MemberId) -> Option<&Seat<P>> {
        self.seats.get(&id)
    }

    pub fn member_mut(&mut self, id: MemberId) -> Option<&mut Member> {
        self.seats.get_mut(&id)?.member.as_mut()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Seat<P>> {
        self.seats.values()
    }

    pub fn len(&self) -> usize {
        self.seats.len()
    }

    /// The senders other than `viewer`.
    pub fn roster_for(&self, viewer: MemberId) -> Roster {
        self.iter()
            .filter(|seat| seat.id != viewer)
            .filter_map(|seat| Some((seat.id, seat.member.clone()?)))
            .collect()
    }
}

/// Row by row, each from its middle outward.
fn places() -> impl Iterator<Item = Place> {
    (0_usize..).flat_map(|row| {
        let radius = FOCUS + ROW_DEPTH * row as f32;
        (0..FIRST_ROW_PLACES + 2 * row).map(move |slot| {
            let steps =
                slot.div_ceil(2) as f32 * if slot % 2 == 0 { 1.0 } else { -1.0 } + (row % 2) as f32 / 2.0;
            let angle = steps * PLACE_WIDTH / radius;
            Place { x: radius * angle.sin(), z: FOCUS - radius * angle.cos(), yaw: -angle }
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_leavers_place_is_reused_but_not_their_id() {
        let mut seats = Seats::default();
        let [first, watcher, second] =
            [true, false, true].map(|sends| seats.admit((), "someone", sends).unwrap());
        let before = seats.roster_for(watcher);
        assert_eq!(before.keys().copied().collect::<Vec<_>>(), [first, second]);
        seats.remove(first);
        let third = seats.admit((), "someone", true).unwrap();
        assert_ne!(third, first);
        assert_eq!(seats.roster_for(second)[&third].place, before[&first].place);
    }

    #[test]
    fn ids_wrap_and_a_full_room_refuses() {
        let mut seats = Seats::default();
        let stayer = seats.admit((), "stays", false).unwrap();
        for _ in 0..70_000 {
            let id = seats.admit((), "passes", false).unwrap();
            assert!(id != stayer && (1..=LARGEST_NUMBER).contains(&id));
            seats.remove(id);
        }
        assert_eq!(std::iter::from_fn(|| seats.admit((), "crowd", false)).count(), MAX_PEOPLE - 1);
    }

    #[test]
    fn nobody_stands_within_a_metre_of_another() {
        let places: Vec<Place> = places().take(MAX_PEOPLE).collect();
        for (index, a) in places.iter().enumerate() {
            assert!(places[..index].iter().all(|b| (a.x - b.x).hypot(a.z - b.z) > 1.0));
        }
    }
}
