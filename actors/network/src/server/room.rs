//! One room: its seats, and the actor that fans its poses out.

use std::convert::Infallible;
use std::sync::Arc;

use bodycast_model::{MemberId, Received, clock};
use bodycast_supervisor::{Actor, Address, Context, Outlet, Spec, mailbox};
use bytes::Bytes;
use metrics::{Histogram, histogram};
use tokio::sync::watch;

use super::Server;
use super::fanout::Fanout;
use super::seats::Seats;
use crate::peer::Peer;
use crate::traffic::count_rejected;
use crate::wire::record::{Record, unwrap_time};
use crate::{Direction, Traffic};

const RING: usize = 1024;

#[derive(Clone)]
pub struct Room {
    pub seats: watch::Sender<Seats<Peer>>,
    pub relay: Address<Relay>,
}

impl Room {
    fn open(server: &Server, name: &str) -> Self {
        let (seats, (relay, mailbox)) = (watch::Sender::new(Seats::<Peer>::default()), mailbox(RING));
        let (watched, doomed, traffic) = (seats.subscribe(), seats.subscribe(), server.traffic.clone());
        // A room that keeps crashing is emptied, which closes it. The other rooms go on.
        let parent = Some(Outlet::new(move |escalation| {
            tracing::error!("{escalation}; closing the room");
            doomed.borrow().iter().for_each(|seat| seat.peer.close("the room has failed; join it again"));
        }));
        let spec = Spec { parent, ..Spec::quick(format!("room-{name}")) };
        server.supervisor.spawn(spec, mailbox, move || Relay::new(watched.clone(), traffic.clone()));
        Self { seats, relay }
    }
}

/// A seat in a room. Dropping it gives the seat up, and closes the room behind the last to leave.
pub struct Ticket {
    pub id: MemberId,
    pub room: Room,
    room_name: String,
    server: Arc<Server>,
}

impl Ticket {
    /// `None` if the room is full.
    pub fn take(server: &Arc<Server>, room_name: &str, peer: &Peer, name: &str, sends: bool) -> Option<Self> {
        let mut rooms = server.rooms.lock();
        if rooms.get(room_name).is_some_and(|room| room.relay.has_failed()) {
            rooms.remove(room_name);
        }
        let room = rooms.entry(room_name.to_owned()).or_insert_with(|| Room::open(server, room_name)).clone();
        let mut id = None;
        room.seats.send_modify(|seats| id = seats.admit(peer.clone(), name, sends));
        server.publish_occupancy(&rooms);
        Some(Self { id: id?, room, room_name: room_name.to_owned(), server: server.clone() })
    }
}

impl Drop for Ticket {
    fn drop(&mut self) {
        let mut rooms = self.server.rooms.lock();
        self.room.seats.send_modify(|seats| seats.remove(self.id));
        let is_current =
            rooms.get(&self.room_name).is_some_and(|room| room.seats.same_channel(&self.room.seats));
        if is_current && self.room.seats.borrow().len() == 0 {
            rooms.remove(&self.room_name);
            self.room.relay.stop();
        }
        self.server.publish_occupancy(&rooms);
    }
}

pub struct Relay {
    seats: watch::Receiver<Seats<Peer>>,
    fanout: Fanout<Peer>,
    traffic: Arc<Traffic>,
    latency: Histogram,
}

impl Relay {
    fn new(seats: watch::Receiver<Seats<Peer>>, traffic: Arc<Traffic>) -> Self {
        Self {
            seats,
            fanout: Fanout::new([]),
            traffic,
            latency: histogram!("bodycast_pose_latency_seconds", "until" => "relay"),
        }
    }
}

impl Actor for Relay {
    const KIND: &'static str = "room";
    type Command = Infallible;
    type Sample = Received<Bytes>;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        context.watch(self.seats.clone(), |relay, seats, _| {
            relay.fanout = Fanout::new(seats.iter().map(|seat| (seat.id, seat.peer.clone())));
        });
    }

    fn handle_sample(&mut self, Received { sender, content, .. }: Received<Bytes>) {
        let began = self.seats.borrow().get(sender).and_then(|seat| Some(seat.member.as_ref()?.motion_began));
        let Some(began) = began else { return count_rejected("datagram") };
        let (mut rest, mut poses) = (&content[..], 0);
        // The session has checked that the datagram is well formed.
        while let Ok(Some(record)) = Record::take_from(&mut rest) {
            self.fanout.handle_record(sender, record, Peer::send_poses);
            poses += 1;
            if let Some(motion_now) = began.map(|began| clock::now() - began) {
                self.latency.record((motion_now - unwrap_time(record.time, motion_now)).max(0.0));
            }
        }
        self.traffic.count_poses(Direction::Received, poses, content.len());
    }

    fn samples_drained(&mut self) {
        self.fanout.flush(Peer::send_poses);
    }
}
