//! The actor that fans one room's poses out.

use std::collections::HashMap;
use std::convert::Infallible;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};
use std::time::Duration;

use bodycast_model::{MemberId, RigidExt, Vec3, clock};
use bodycast_supervisor::{Actor, Context};
use bytes::Bytes;
use metrics::{Counter, Histogram, counter, histogram};

use super::Server;
use super::cluster::ClusterPublisher;
use super::fanout::{DatagramSink, Fanout, LinkStats, Present, ThinnedCounts};
use super::room::Room;
use super::seats::{Home, NodeId, Seats};
use bodycast_protocol::record::Contents;
use bodycast_protocol::record::{Kind, Record, unwrap_time};
use bodycast_transport::Peer;
use bodycast_transport::{Direction, Traffic};

/// In a room of this many or fewer, no pose waits for another.
const SMALL_ROOM: usize = 8;
/// How long poses wait to share a packet: half their interval. It doubles with each level of overload,
/// since a packet costs the same however little is in it.
const WINDOW: Duration = Duration::from_millis(15);
/// How often a small room looks at its viewers' links while nobody moves.
const IDLE_TICK: Duration = Duration::from_millis(250);
/// How often it says how each viewer is being served.
const PLANS_INTERVAL: Duration = Duration::from_secs(1);

#[derive(Clone, Copy)]
pub enum Origin {
    Here(MemberId),
    /// Its records carry that node's ids.
    Node(NodeId),
}

impl DatagramSink for Peer {
    fn send(&self, datagram: &[u8], contents: Contents) {
        self.send_datagram(datagram, contents);
    }

    fn stats(&self) -> LinkStats {
        Peer::stats(self)
    }
}

pub struct Relay {
    room: Room,
    seats: Seats<Peer>,
    fanout: Fanout<Peer>,
    /// Our ids for the people on other nodes.
    aliases: HashMap<(NodeId, MemberId), MemberId>,
    publisher: Option<ClusterPublisher>,
    is_flush_due: bool,
    overload: Arc<AtomicU8>,
    traffic: Arc<Traffic>,
    latency: Histogram,
    thinned_poses: ThinnedCounters,
    thinned_faces: ThinnedCounters,
}

struct ThinnedCounters {
    for_budget: Counter,
    for_overload: Counter,
}

impl ThinnedCounters {
    fn new(name: &'static str) -> Self {
        Self {
            for_budget: counter!(name, "cause" => "budget"),
            for_overload: counter!(name, "cause" => "overload"),
        }
    }

    fn add(&self, counts: ThinnedCounts) {
        self.for_budget.increment(counts.for_budget);
        self.for_overload.increment(counts.for_overload);
    }
}

impl Relay {
    pub fn new(server: &Server, name: &str, room: Room) -> Self {
        Self {
            room,
            seats: Seats::default(),
            fanout: Fanout::new(server.settings.limits.viewer_bits_per_second),
            aliases: HashMap::new(),
            publisher: server.cluster.as_ref().map(|cluster| cluster.publisher(name)),
            is_flush_due: false,
            overload: server.overload.clone(),
            traffic: server.traffic.clone(),
            latency: histogram!("bodycast_pose_latency_seconds", "until" => "relay"),
            thinned_poses: ThinnedCounters::new("bodycast_poses_thinned_total"),
            thinned_faces: ThinnedCounters::new("bodycast_faces_thinned_total"),
        }
    }

    fn handle_seats(&mut self, seats: Seats<Peer>) {
        let people = seats.iter().map(|seat| Present {
            id: seat.id,
            sends: seat.attendee.place.is_some(),
            sink: seat.peer(),
            spot: seat.spot.get(),
        });
        let people: Vec<_> = people.collect();
        self.fanout.handle_people(&people);
        // One sender's poses have none to share a packet with.
        let is_batching =
            people.len() > SMALL_ROOM && people.iter().filter(|person| person.sends).count() > 1;
        self.room.is_batching.store(is_batching, Ordering::Relaxed);
        self.aliases.clear();
        for seat in seats.iter() {
            if let Home::Elsewhere(node, id) = seat.home {
                self.aliases.insert((node, id), seat.id);
            }
        }
        self.seats = seats;
        // A newcomer gets their first poses now.
        self.room.relay.wake();
    }

    fn publish_plans(&self) {
        let plans = self.fanout.plans(self.overload.load(Ordering::Relaxed)).collect();
        *self.room.metrics.plans.lock() = plans;
    }

    fn tick(&mut self, context: &mut Context<'_, Self>) {
        self.is_flush_due = true;
        self.room.relay.wake();
        // A room that is nearly large keeps the quick tick, so that there is no pause when it becomes so.
        let is_quick = self.seats.len() >= SMALL_ROOM;
        context.after(
            if is_quick { WINDOW * (1 << self.overload.load(Ordering::Relaxed)) } else { IDLE_TICK },
            Self::tick,
        );
    }
}

impl Actor for Relay {
    const KIND: &'static str = "room";
    type Command = Infallible;
    type Sample = (Origin, Bytes);

    fn started(&mut self, context: &mut Context<'_, Self>) {
        // The watch is not polled until the samples that are waiting have been handled.
        let seats = self.room.seats.borrow().clone();
        self.handle_seats(seats);
        context.watch(self.room.seats.subscribe(), |relay, seats, _| relay.handle_seats(seats));
        context.every(PLANS_INTERVAL, |relay, _| relay.publish_plans());
        self.tick(context);
    }

    fn handle_sample(&mut self, (origin, datagram): (Origin, Bytes)) {
        let now = clock::now();
        let mut contents = Contents::default();
        for record in Record::all_in(&datagram) {
            let sender = match origin {
                Origin::Here(id) => Some(id),
                Origin::Node(node) => self.aliases.get(&(node, record.sender)).copied(),
            };
            let Some(seat) = sender.and_then(|sender| self.seats.get(sender)) else { continue };
            match record.kind {
                Kind::Pose => {}
                Kind::Face => contents.face_bytes += record.size(),
                Kind::Voice => contents.voice_bytes += record.size(),
            }
            if record.kind == Kind::Voice && seat.attendee.is_muted {
                continue;
            }
            let Some(stamped) = self.fanout.handle_record(now, seat.id, &record) else { continue };
            if let Origin::Here(_) = origin {
                // Repeats have been counted as bytes, and no more.
                match record.kind {
                    Kind::Pose => contents.poses += 1,
                    Kind::Face => contents.faces += 1,
                    Kind::Voice => {}
                }
                if let Some(publisher) = self.publisher.as_mut().filter(|_| !self.aliases.is_empty()) {
                    publisher.add(stamped);
                }
                if let Some(motion_now) =
                    seat.attendee.motion_began.filter(|_| record.kind == Kind::Pose).map(|began| now - began)
                {
                    self.latency.record((motion_now - unwrap_time(record.time, motion_now)).max(0.0));
                }
            }
            if let (Some([x, z]), Some(place)) = (record.position, seat.attendee.place) {
                let spot = place.room_from_person().apply(Vec3::new(x.into(), 0.0, z.into()) / 10.0).xz();
                seat.spot.set(spot);
                self.fanout.handle_move(seat.id, spot);
            }
        }
        if let Origin::Here(_) = origin {
            self.room.metrics.bytes[Direction::Received as usize].inc_by(datagram.len() as f64);
            self.traffic.count_datagram(Direction::Received, contents, datagram.len());
        }
    }

    fn samples_drained(&mut self) {
        if std::mem::take(&mut self.is_flush_due) || !self.room.is_batching.load(Ordering::Relaxed) {
            let thinned = self.fanout.flush(clock::now(), self.overload.load(Ordering::Relaxed));
            self.room.metrics.bytes[Direction::Sent as usize].inc_by(self.fanout.poll_bytes_sent() as f64);
            self.thinned_poses.add(thinned.poses);
            self.thinned_faces.add(thinned.faces);
            if let Some(publisher) = &mut self.publisher {
                publisher.flush();
            }
        }
    }
}
