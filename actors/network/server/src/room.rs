//! The rooms that are open on this node, and a session's hold on a seat in one.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use bodycast_model::{ContentHash, MemberId};
use bodycast_supervisor::{Address, Outlet, Spec, mailbox};
use bytes::Bytes;
use tokio::sync::watch;

use super::Server;
use super::naming::distinct_name;
use super::relay::{Origin, Relay};
use super::room_metrics::RoomMetrics;
use super::seats::{Attendee, NoSeat, Seat, Seats};
use bodycast_protocol::Role;
use bodycast_transport::Peer;

const RING: usize = 512;

#[derive(Clone)]
pub struct Room {
    pub seats: watch::Sender<Seats<Peer>>,
    pub relay: Address<Relay>,
    /// Whether the relay collects poses on a timer, so that none need wake it.
    pub is_batching: Arc<AtomicBool>,
    pub metrics: Arc<RoomMetrics>,
}

impl Room {
    fn open(server: &Arc<Server>, name: &str) -> Self {
        let (relay, mailbox) = mailbox(RING);
        let room = Self {
            seats: watch::Sender::default(),
            relay,
            is_batching: Arc::default(),
            metrics: Arc::new(RoomMetrics::open(name)),
        };
        room.refresh_others(server, name);
        // A room that keeps crashing is emptied, and its people come back to a new one. The others go on.
        let doomed = room.seats.subscribe();
        let parent = Some(Outlet::new(move |escalation| {
            tracing::error!("{escalation}; closing the room");
            doomed
                .borrow()
                .iter()
                .filter_map(|seat| seat.peer())
                .for_each(|peer| peer.close("the room has failed"));
        }));
        let spec = Spec { parent, ..Spec::quick(format!("room-{name}")) };
        let served = server.clone();
        let name = name.to_owned();
        let opened = room.clone();
        server.supervisor.spawn(spec, mailbox, move || Relay::new(&served, &name, opened.clone()));
        room
    }

    pub fn handle_datagram(&self, origin: Origin, datagram: Bytes) {
        self.relay.push_without_wake((origin, datagram));
        if !self.is_batching.load(Ordering::Relaxed) {
            self.relay.wake();
        }
    }

    /// Seats those whom other nodes say they have.
    pub fn refresh_others(&self, server: &Server, name: &str) {
        if let Some(cluster) = &server.cluster {
            let others = cluster.others_in(name);
            self.seats.send_if_modified(|seats| seats.handle_others(&others));
        }
    }

    fn people_here(&self) -> usize {
        self.seats.borrow().iter().filter_map(|seat| seat.peer()).count()
    }
}

impl Server {
    /// The first in a room who fits, on any node, and whether they are on this one.
    pub(super) fn find_attendee(
        &self,
        room: &str,
        mut fits: impl FnMut(&Attendee) -> bool,
    ) -> Option<(Attendee, bool)> {
        let open = self.rooms.borrow().get(room).map(|room| room.seats.clone());
        match open {
            Some(seats) => seats
                .borrow()
                .iter()
                .find(|seat| fits(&seat.attendee))
                .map(|seat| (seat.attendee.clone(), seat.peer().is_some())),
            None => self
                .cluster
                .as_ref()?
                .others_in(room)
                .into_iter()
                .map(|remote| (remote.attendee, false))
                .find(|(attendee, _)| fits(attendee)),
        }
    }

    pub(super) fn attendees(&self, room: &str) -> Vec<Attendee> {
        let mut all = Vec::new();
        self.find_attendee(room, |attendee| {
            all.push(attendee.clone());
            false
        });
        all
    }

    /// Those that someone is in, on any node.
    pub(super) fn open_rooms(&self) -> BTreeSet<String> {
        let here: Vec<String> = self.rooms.borrow().keys().cloned().collect();
        here.into_iter().chain(self.cluster.iter().flat_map(|cluster| cluster.other_rooms())).collect()
    }

    /// Each avatar that someone on this node wears, with its room.
    pub(super) fn worn_here(&self) -> Vec<(String, ContentHash)> {
        let mut worn = Vec::new();
        for (name, room) in self.rooms.borrow().iter() {
            let seats = room.seats.borrow();
            worn.extend(
                seats.iter().filter_map(|seat| Some((name.clone(), seat.peer().and(seat.attendee.avatar)?))),
            );
        }
        worn
    }
}

pub fn publish_occupancy(rooms: &HashMap<String, Room>) {
    metrics::gauge!("bodycast_rooms").set(rooms.len() as f64);
    metrics::gauge!("bodycast_participants").set(rooms.values().map(Room::people_here).sum::<usize>() as f64);
}

/// Dropping it gives the seat up, and closes the room behind the last to leave.
pub struct SeatGuard {
    pub id: MemberId,
    /// As it was when it was taken.
    pub seat: Arc<Seat<Peer>>,
    pub room: Room,
    peer: Peer,
    room_name: String,
    server: Arc<Server>,
}

impl SeatGuard {
    /// `shown_name` is what they were called before.
    pub fn take(
        server: &Arc<Server>,
        room_name: &str,
        peer: &Peer,
        mut attendee: Attendee,
        sends: bool,
        shown_name: Option<&str>,
    ) -> Result<Self, NoSeat> {
        let limits = server.settings.limits;
        // A room's own limit must not keep out the one person who could make space.
        let is_host = attendee.identity.role == Role::Host;
        let capacity = if is_host { limits.people_per_room } else { server.capacity_of(room_name) };
        let mut taken = Err(NoSeat::Rooms(limits.rooms));
        server.rooms.send_modify(|rooms| {
            rooms.extract_if(|_, room| room.relay.has_failed()).for_each(|(_, room)| room.metrics.close());
            if rooms.contains_key(room_name) || rooms.len() < limits.rooms {
                let room = rooms.entry(room_name.to_owned()).or_insert_with(|| Room::open(server, room_name));
                room.seats.send_if_modified(|seats| {
                    let others = seats.iter().map(|seat| &seat.attendee);
                    attendee.name = distinct_name(&attendee, &attendee.name, shown_name, others);
                    taken =
                        seats.admit(peer.clone(), attendee, sends, capacity).map(|seat| (seat, room.clone()));
                    taken.is_ok()
                });
                close_if_empty(rooms, room_name);
            }
        });
        let (seat, room) = taken?;
        Ok(Self {
            id: seat.id,
            seat,
            room,
            peer: peer.clone(),
            room_name: room_name.to_owned(),
            server: server.clone(),
        })
    }

    /// False once the same person has opened a later session.
    pub fn holds(&self, seats: &Seats<Peer>) -> bool {
        seats.get(self.id).is_some_and(|seat| seat.peer() == Some(&self.peer))
    }

    pub fn change(&self, change: impl FnOnce(&mut Attendee)) {
        self.room
            .seats
            .send_if_modified(|seats| self.holds(seats).then(|| seats.change(self.id, change)).is_some());
    }
}

impl Drop for SeatGuard {
    fn drop(&mut self) {
        self.server.rooms.send_modify(|rooms| {
            self.room
                .seats
                .send_if_modified(|seats| self.holds(seats).then(|| seats.remove(self.id)).is_some());
            close_if_empty(rooms, &self.room_name);
        });
    }
}

fn close_if_empty(rooms: &mut HashMap<String, Room>, name: &str) {
    if let Some(room) = rooms.get(name) {
        room.metrics.participants.set(room.people_here() as f64);
        if room.people_here() == 0 {
            room.relay.stop();
            room.metrics.close();
            rooms.remove(name);
        }
    }
    publish_occupancy(rooms);
}
