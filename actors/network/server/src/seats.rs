//! Who is in one room, on this node and on others.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use bodycast_model::clock::Seconds;
use bodycast_model::{ContentHash, Member, MemberId, Place, Vec2, Verdict};

use serde::{Deserialize, Serialize};

use super::access_control::Identity;
pub use super::call_id::CallId;
use super::places::{ELBOW_ROOM, MIDDLE, places, spot_of};
use bodycast_protocol::MOST_PEOPLE;
use bodycast_protocol::PersonId;
use bodycast_protocol::control::{Control, Hello};
use bodycast_protocol::record::LARGEST_NUMBER;

/// One token may bring the bodies of one tracker, and not fill the room.
const MOST_SEATS_PER_TOKEN: usize = 16;

pub type NodeId = u64;

/// All that nodes tell each other of a person.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq)]
pub struct Attendee {
    pub person: PersonId,
    /// Where two nodes have one person, the later visit counts.
    pub visit: u32,
    pub identity: Identity,
    pub name: String,
    /// `None` for someone who only watches.
    pub place: Option<Place>,
    /// On the clock of the node that holds this.
    pub motion_began: Option<Seconds>,
    pub avatar: Option<ContentHash>,
    /// By a host.
    #[serde(default)]
    pub is_muted: bool,
    #[serde(default)]
    pub records: bool,
    /// A program on an open server keeps the name that it asked for. Scripts find it by that name, and nothing would tell
    /// its next run from a namesake.
    #[serde(default)]
    pub shares_name: bool,
    /// `None` from an older node.
    #[serde(default)]
    pub call: Option<CallId>,
    /// `None` from an older node, which does not judge.
    #[serde(default)]
    pub verdict: Option<Verdict>,
}

impl Attendee {
    /// `fixed_name` is the one that their token gives them.
    pub fn from_hello(hello: &Hello, identity: Identity, fixed_name: Option<String>) -> Self {
        Self {
            person: hello.key.person(),
            visit: hello.visit,
            identity,
            name: fixed_name.unwrap_or_else(|| hello.name.clone()),
            place: hello.place,
            motion_began: None,
            avatar: None,
            is_muted: false,
            records: hello.records,
            shares_name: false,
            call: None,
            verdict: Some(Verdict::Fine),
        }
    }

    pub fn member(&self) -> Option<Member> {
        Some(Member {
            name: self.name.as_str().into(),
            place: self.place?,
            motion_began: self.motion_began,
            avatar: self.avatar,
            is_muted: self.is_muted,
            has_bad_link: self.verdict.is_some_and(Verdict::is_bad_link),
        })
    }
}

/// Someone on another node, with the id that they have there.
pub struct RemoteSeat {
    pub node: NodeId,
    pub id: MemberId,
    pub attendee: Attendee,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Home<P> {
    Here(P),
    /// With the id that they have there.
    Elsewhere(NodeId, MemberId),
}

#[derive(Clone)]
pub struct Seat<P> {
    pub id: MemberId,
    pub home: Home<P>,
    pub attendee: Attendee,
    /// Where they have walked to in the room, as the relay last heard.
    pub spot: Arc<Spot>,
}

/// A point on the floor, which the relay writes without a lock.
#[derive(Default)]
pub struct Spot(AtomicU64);

impl Spot {
    pub fn get(&self) -> Vec2 {
        let bits = self.0.load(Ordering::Relaxed);
        Vec2::new(f32::from_bits((bits >> 32) as u32), f32::from_bits(bits as u32))
    }

    pub fn set(&self, spot: Vec2) {
        self.0.store(u64::from(spot.x.to_bits()) << 32 | u64::from(spot.y.to_bits()), Ordering::Relaxed);
    }
}

impl<P> Seat<P> {
    pub fn welcome(&self, version: u16, room_time: Seconds) -> Control {
        Control::Welcome {
            version,
            id: self.id,
            room_time,
            place: self.attendee.place,
            name: self.attendee.name.clone(),
        }
    }

    pub fn peer(&self) -> Option<&P> {
        if let Home::Here(peer) = &self.home { Some(peer) } else { None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NoSeat {
    #[error("the room is full: it holds {0}")]
    Room(usize),
    #[error("the token is in use {MOST_SEATS_PER_TOKEN} times already, which is the limit")]
    Token,
    #[error("the server is full: it holds {0} rooms")]
    Rooms(usize),
}

/// A seat that changes is replaced, so comparing pointers finds what is new.
#[derive(Clone)]
pub struct Seats<P> {
    seats: BTreeMap<MemberId, Arc<Seat<P>>>,
    last_id: MemberId,
}

impl<P> Default for Seats<P> {
    fn default() -> Self {
        Self { seats: BTreeMap::new(), last_id: 0 }
    }
}

impl<P: Clone + PartialEq> Seats<P> {
    /// Someone who is still seated takes their own seat over. Otherwise `attendee.place` is a wish.
    pub fn admit(
        &mut self,
        peer: P,
        mut attendee: Attendee,
        sends: bool,
        most: usize,
    ) -> Result<Arc<Seat<P>>, NoSeat> {
        let own = self.find(attendee.person).cloned();
        let same_token = |seat: &&Arc<Seat<P>>| {
            attendee.identity.sub.is_some() && seat.attendee.identity.sub == attendee.identity.sub
        };
        if own.is_none() && self.len() >= most {
            return Err(NoSeat::Room(most));
        } else if own.is_none() && self.iter().filter(same_token).count() >= MOST_SEATS_PER_TOKEN {
            return Err(NoSeat::Token);
        }
        let before = own.as_ref().map(|own| &own.attendee);
        attendee.call = self.call().or(attendee.call);
        // A bad link is what most often makes someone come back, so its mark stays until it is judged again.
        attendee.verdict = before.and_then(|before| before.verdict).or(attendee.verdict);
        attendee.visit =
            before.map_or(attendee.visit, |before| attendee.visit.max(before.visit.saturating_add(1)));
        if let Some(before) = before.filter(|before| sends && before.place.is_some()) {
            attendee.place = before.place;
            attendee.motion_began = before.motion_began;
            attendee.avatar = before.avatar;
        } else {
            attendee.place = sends.then(|| self.free_place(attendee.place));
        }
        Ok(self.seat(Home::Here(peer), attendee))
    }

    /// Makes the seats from other nodes match `present`. Returns whether anything changed.
    pub fn handle_others(&mut self, present: &[RemoteSeat]) -> bool {
        let mut latest = BTreeMap::new();
        for remote in present {
            let known = latest.entry(remote.attendee.person).or_insert(remote);
            if remote.attendee.visit > known.attendee.visit {
                *known = remote;
            }
        }
        let before = self.len();
        self.seats.retain(|_, seat| match latest.get(&seat.attendee.person) {
            Some(RemoteSeat { node, id, attendee }) => {
                let is_stale = seat.peer().is_some() && seat.attendee.visit >= attendee.visit;
                if is_stale || (seat.home == Home::Elsewhere(*node, *id) && seat.attendee == *attendee) {
                    latest.remove(&seat.attendee.person);
                }
                true
            }
            None => seat.peer().is_some(),
        });
        for RemoteSeat { node, id, attendee } in latest.values() {
            if self.len() < 2 * MOST_PEOPLE {
                self.seat(Home::Elsewhere(*node, *id), attendee.clone());
            }
            // Two nodes can give a place away at once. Both then agree on who moves.
            let must_move = |seat: &&Arc<Seat<P>>| {
                seat.peer().is_some()
                    && seat.attendee.place == attendee.place
                    && seat.attendee.person > attendee.person
            };
            let mover = self.iter().find(must_move).filter(|_| attendee.place.is_some()).map(|seat| seat.id);
            if let Some(id) = mover {
                let place = self.free_place(None);
                self.change(id, |attendee| attendee.place = Some(place));
            }
        }
        // Two nodes can start a call at once too. The earlier counts.
        let call = self.call();
        let is_astray = |seat: &&Arc<Seat<P>>| seat.peer().is_some() && seat.attendee.call != call;
        for id in self.iter().filter(is_astray).map(|seat| seat.id).collect::<Vec<_>>() {
            self.change(id, |attendee| attendee.call = call);
        }
        !latest.is_empty() || before != self.len()
    }

    pub fn change(&mut self, id: MemberId, change: impl FnOnce(&mut Attendee)) {
        if let Some(seat) = self.seats.get_mut(&id) {
            let mut changed = Seat::clone(seat);
            change(&mut changed.attendee);
            *seat = Arc::new(changed);
        }
    }

    pub fn remove(&mut self, id: MemberId) {
        self.seats.remove(&id);
    }

    pub fn get(&self, id: MemberId) -> Option<&Arc<Seat<P>>> {
        self.seats.get(&id)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Arc<Seat<P>>> + Clone {
        self.seats.values()
    }

    pub fn is_empty(&self) -> bool {
        self.seats.is_empty()
    }

    pub fn len(&self) -> usize {
        self.seats.len()
    }

    pub fn find(&self, person: PersonId) -> Option<&Arc<Seat<P>>> {
        self.iter().find(|seat| seat.attendee.person == person)
    }

    fn call(&self) -> Option<CallId> {
        self.iter().filter_map(|seat| seat.attendee.call).min()
    }

    /// A person keeps their id. A new one gets one that was last used long ago, so late packets find no new owner.
    fn seat(&mut self, home: Home<P>, attendee: Attendee) -> Arc<Seat<P>> {
        let (id, spot) = match self.find(attendee.person) {
            Some(own) => (own.id, own.spot.clone()),
            None => {
                let mut ids = (self.last_id + 1..=LARGEST_NUMBER).chain(1..=self.last_id);
                let free = ids.find(|id| !self.seats.contains_key(id));
                self.last_id = free.expect("there are more ids than seats");
                let spot = Arc::new(Spot::default());
                spot.set(attendee.place.as_ref().map_or(MIDDLE, spot_of));
                (self.last_id, spot)
            }
        };
        let seat = Arc::new(Seat { id, home, attendee, spot });
        self.seats.insert(id, seat.clone());
        seat
    }

    /// Nobody has it, and nobody has walked onto it.
    fn free_place(&self, wish: Option<Place>) -> Place {
        let taken: Vec<[Vec2; 2]> =
            self.iter().filter_map(|seat| Some([spot_of(&seat.attendee.place?), seat.spot.get()])).collect();
        let is_free = |place: &Place| {
            taken.as_flattened().iter().all(|spot| (spot - spot_of(place)).norm() > ELBOW_ROOM)
        };
        let wish = wish.and_then(|wish| places().take(2 * MOST_PEOPLE).find(|place| *place == wish));
        wish.into_iter().chain(places()).find(is_free).expect("there is no end of places")
    }
}

#[cfg(test)]
pub(crate) mod tests;
