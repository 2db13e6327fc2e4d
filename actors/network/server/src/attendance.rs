//! People's comings and goings, as the history and the webhooks are told of them.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use bodycast_model::MemberId;
use bodycast_model::clock;
use parking_lot::Mutex;

use crate::history::{Attendance, Call, Ending, Filter, Owner, Stay};
use crate::link::LinkMonitor;
use crate::moderation::Refusal;
use crate::room::{Room, SeatGuard};
use crate::webhooks::Event;
use crate::{Server, random};

/// How often a stay that lasts is written, and so how much of it a node's death can lose.
pub const CHECKPOINT: Duration = Duration::from_secs(20);
/// Three checkpoints missed, and some slack.
const ORPHANED_AFTER: Duration = Duration::from_secs(70);
/// The time that other nodes take to say who has come to them, or gone.
const PRESENCE_SETTLES: Duration = Duration::from_millis(400);

struct OpenStay {
    stay: Stay,
    version: i64,
    link: LinkMonitor,
    room: Room,
    seat: MemberId,
}

/// The stays that are going on at this node, by id.
#[derive(Default)]
pub struct OpenStays(Mutex<HashMap<String, OpenStay>>);

impl OpenStay {
    fn refresh(&mut self) {
        let seats = self.room.seats.borrow();
        if let Some(seat) = seats.get(self.seat).filter(|seat| seat.attendee.person == self.stay.person) {
            self.stay.owner.name.clone_from(&seat.attendee.name);
            self.stay.call = seat.attendee.call.unwrap_or(self.stay.call);
        }
        drop(seats);
        self.stay.link = self.link.summary();
        self.stay.seen = clock::unix_now();
    }
}

/// What a newcomer found.
pub struct Arrival {
    /// They held a seat already, and have only changed their connection.
    pub was_present: bool,
    pub starts_call: bool,
}

/// Dropping it ends the stay, and gives up the seat.
pub struct StayGuard {
    pub ending: Ending,
    id: String,
    server: Arc<Server>,
    seat_guard: Option<SeatGuard>,
}

impl StayGuard {
    pub fn begin(
        server: &Arc<Server>,
        room: &str,
        seat_guard: SeatGuard,
        link: &LinkMonitor,
        arrival: Arrival,
    ) -> Self {
        let attendee = &seat_guard.seat.attendee;
        let id = hex::encode(random::<8>());
        let now = clock::unix_now();
        let owner = Owner {
            stay: id.clone(),
            room: room.to_owned(),
            name: attendee.name.clone(),
            sub: attendee.identity.sub.clone(),
        };
        let stay = Stay {
            owner,
            call: attendee.call.expect("this node gave them one"),
            person: attendee.person,
            role: attendee.identity.role,
            sends: attendee.place.is_some(),
            node: server.cluster.as_ref().and_then(|_| server.describe().udp),
            began: now,
            seen: now,
            ending: None,
            link: link.summary(),
        };
        if arrival.starts_call {
            server.announce(Event::RoomStarted, &stay);
        }
        if !arrival.was_present {
            server.announce(Event::ParticipantJoined, &stay);
        }
        let version = server.history.note(&stay, 0);
        let open = OpenStay {
            stay,
            version,
            link: link.clone(),
            room: seat_guard.room.clone(),
            seat: seat_guard.id,
        };
        server.open_stays.0.lock().insert(id.clone(), open);
        Self { ending: Ending::Lost, id, server: server.clone(), seat_guard: Some(seat_guard) }
    }

    pub fn seat_guard(&self) -> &SeatGuard {
        self.seat_guard.as_ref().expect("only dropping takes it")
    }
}

impl Drop for StayGuard {
    fn drop(&mut self) {
        let server = self.server.clone();
        let open = server.open_stays.0.lock().remove(&self.id);
        let Some(stay) = open.map(|open| server.end_stay(open, self.ending)) else { return };
        drop(self.seat_guard.take());
        if server.cluster.is_none() || server.webhooks.is_none() {
            return server.announce_departure(&stay);
        }
        self.server.runtime.spawn(async move {
            tokio::time::sleep(PRESENCE_SETTLES).await;
            server.announce_departure(&stay);
        });
    }
}

impl Server {
    /// Those that are going on here are up to date.
    pub async fn stays(&self, filter: Filter) -> Result<Vec<Attendance>, Refusal> {
        self.checkpoint(filter.room.as_deref());
        self.history.stays(filter).await
    }

    /// For a register, which must be whole.
    pub(crate) async fn attendance(&self, room: String, filter: Filter) -> Result<Vec<Attendance>, Refusal> {
        let stays = self.stays(Filter { room: Some(room), ..filter }).await?;
        self.history.ledger.problem().map_or(Ok(stays), |problem| Err(Refusal::Incomplete(problem)))
    }

    pub async fn calls(&self, filter: Filter) -> Result<Vec<Call>, Refusal> {
        self.checkpoint(filter.room.as_deref());
        self.history.calls(filter).await
    }

    /// Writes the stays that are going on, in one room or in all.
    pub(crate) fn checkpoint(&self, room: Option<&str>) {
        let mut stays = self.open_stays.0.lock();
        for open in stays.values_mut().filter(|open| room.is_none_or(|room| room == open.stay.owner.room)) {
            open.refresh();
            open.version = self.history.note(&open.stay, open.version);
        }
    }

    /// Ends the stays of nodes that have died. If one was only cut off, its next checkpoint takes the end back.
    pub(crate) async fn end_orphaned_stays(&self) {
        if !self.history.ledger.is_current() {
            return;
        }
        let orphans = self.history.unfinished_since(clock::unix_now() - ORPHANED_AFTER.as_secs_f64()).await;
        for (stay, version) in orphans {
            if !self.open_stays.0.lock().contains_key(&stay.owner.stay) {
                let stay = Stay { ending: Some(Ending::ServerFailed), ..stay };
                self.history.note(&stay, version);
                self.announce_departure(&stay);
            }
        }
    }

    /// For a node that is stopping with people still on it.
    pub(crate) fn end_all_stays(&self) {
        let stays = std::mem::take(&mut *self.open_stays.0.lock());
        let stays: Vec<Stay> =
            stays.into_values().map(|open| self.end_stay(open, Ending::ServerStopped)).collect();
        stays.iter().for_each(|stay| self.announce(Event::ParticipantLeft, stay));
        for stay in &stays {
            if self.cluster.as_ref().is_none_or(|cluster| cluster.others_in(&stay.owner.room).is_empty()) {
                self.announce(Event::RoomFinished, stay);
            }
        }
    }

    fn end_stay(&self, mut open: OpenStay, ending: Ending) -> Stay {
        open.refresh();
        open.stay.ending = Some(ending);
        self.history.note(&open.stay, open.version);
        open.stay
    }

    fn announce_departure(&self, stay: &Stay) {
        if self.webhooks.is_none() {
            return;
        }
        let room = &stay.owner.room;
        if self.find_attendee(room, |attendee| attendee.person == stay.person).is_none() {
            self.announce(Event::ParticipantLeft, stay);
        }
        if self.find_attendee(room, |attendee| attendee.call.is_none_or(|call| call <= stay.call)).is_none() {
            self.announce(Event::RoomFinished, stay);
        }
    }

    fn announce(&self, event: Event, stay: &Stay) {
        if let Some(webhooks) = &self.webhooks {
            webhooks.announce(event, stay);
        }
    }
}
