//! A participant's place in a room, which outlives its connections.
//!
//! A connection in trouble goes on carrying what it can until the next one has been welcomed.

mod conversation;
mod recovery;

use std::collections::{BTreeMap, VecDeque};

use bodycast_model::clock::Seconds;
use bodycast_model::{ContentHash, MemberId, Roster, ViewerReport};
use bodycast_protocol::control::{Control, Hello};
use bodycast_protocol::record::{Contents, Record};
use bodycast_protocol::{PROTOCOL_VERSION, PersonKey, RoomClock};
use bodycast_schemas::constants::session::CHECK_INTERVAL;
use bytes::Bytes;

use crate::connection::Connection;
use crate::dialler::Dialler;
use crate::inbox::Inbox;
use crate::member_ids::MemberIds;
use crate::outbox::Outbox;
use crate::redial::RedialSchedule;
use crate::{Action, ConnectionId, Delivery, Event, JoinOptions, Problem, Transmit, Transport, Via};

#[derive(Clone, Debug, PartialEq)]
enum Phase {
    Entering,
    Present,
    /// With the reason, until it has been told.
    Absent(Option<Problem>),
    Ended,
}

/// What the latest welcome began.
struct Stay {
    generation: u32,
    began: Seconds,
    is_quic: bool,
    /// Where HTTP is likeliest to be answered.
    via: Via,
    /// Its node has said that it is stopping.
    is_draining: bool,
    clock: RoomClock,
    /// The room's clock less ours, as last acted on.
    offset: Seconds,
}

pub struct Session {
    phase: Phase,
    created: Seconds,
    /// The zero of our motion time: when we were first welcomed.
    motion_began: Seconds,
    transport: Transport,
    /// The next one to send.
    hello: Hello,
    dialler: Dialler,
    redial: RedialSchedule,
    next_check: Seconds,
    /// It has been sent a hello, and has not yet answered.
    greeting: Option<Connection>,
    /// The last to be welcomed, until it closes.
    current: Option<Connection>,
    /// The one before that, and when to close it.
    retiring: Option<(ConnectionId, Seconds)>,
    stay: Option<Stay>,
    members: MemberIds,
    inbox: Inbox,
    outbox: Outbox,
    actions: VecDeque<Action>,
    events: VecDeque<Event>,
}

impl Session {
    /// It dials at once. `key` must be random and kept secret; `seed` only scatters the redialling.
    pub fn new(now: Seconds, options: JoinOptions, key: PersonKey, seed: u32) -> Self {
        let JoinOptions { name, sends, records, place, transport, token } = options;
        let hello = Hello {
            version: PROTOCOL_VERSION,
            name,
            sends,
            key,
            visit: 0,
            token,
            place,
            records,
            resume: None,
            shown_name: None,
            // The driver does, so that no mailbox delays them.
            echoes: true,
        };
        let mut session = Self {
            phase: Phase::Entering,
            created: now,
            motion_began: now,
            transport,
            hello,
            dialler: Dialler::default(),
            redial: RedialSchedule::new(seed),
            next_check: check_after(now),
            greeting: None,
            current: None,
            retiring: None,
            stay: None,
            members: MemberIds::default(),
            inbox: Inbox::default(),
            outbox: Outbox::default(),
            actions: VecDeque::new(),
            events: VecDeque::new(),
        };
        session.dialler.dial(now, Via::Link, transport, &mut session.actions);
        session
    }

    /// Settled by the first welcome.
    pub fn motion_began(&self) -> Seconds {
        self.motion_began
    }

    /// The other senders, with their times on our clock. Each keeps their id for as long as they stay.
    pub fn roster(&self) -> &Roster {
        self.members.roster()
    }

    /// The roster's ids, by those that the current connection's records carry.
    pub fn aliases(&self) -> &BTreeMap<MemberId, MemberId> {
        self.members.aliases()
    }

    /// Where to send the room's other HTTP requests: the likeliest to answer first.
    pub fn http_routes(&self) -> Vec<Via> {
        let first = self.stay.as_ref().map_or(Via::Link, |stay| self.renewed(&stay.via));
        let all = [Via::Link].into_iter().chain(self.dialler.named_nodes().cloned().map(Via::Node));
        [first.clone()].into_iter().chain(all.filter(|via| *via != first)).collect()
    }

    /// Returns what the datagram held, as far as it was well formed.
    pub fn handle_datagram(&mut self, arrived: Seconds, id: ConnectionId, datagram: &Bytes) -> Contents {
        let mut contents = Contents::default();
        let is_current = self.is_current(id);
        let Some(connection) = self.connection(id) else { return contents };
        connection.handle_sign_of_life();
        connection.datagrams_received = connection.datagrams_received.wrapping_add(1);
        let mut rest = &datagram[..];
        loop {
            let from_here = rest;
            match Record::take_from(&mut rest) {
                Ok(Some(record)) => {
                    contents.add(record.kind, record.size());
                    if !is_current || !self.inbox.deliver(arrived, datagram, &record, &self.members) {
                        self.inbox.hold(id, arrived, datagram.slice_ref(from_here));
                    }
                }
                Ok(None) => return contents,
                Err(error) => {
                    self.events.push_back(Event::DamagedDatagram(error));
                    return contents;
                }
            }
        }
    }

    /// The connection's totals so far, as far as its transport tells them. Keep-alives count as received.
    pub fn handle_stats(&mut self, now: Seconds, id: ConnectionId, packets_received: u64, packets_lost: u64) {
        if let Some(connection) = self.connection(id) {
            connection.handle_stats(now, packets_received, packets_lost);
        }
    }

    /// One of our own poses, faces or records of voice. With no connection it is dropped.
    pub fn send_record(&mut self, now: Seconds, record: &Record<'_>) {
        let is_lossy = self.current.as_ref().is_some_and(|current| current.losses.is_lossy(now));
        self.outbox.handle_record(now, record, is_lossy);
    }

    /// Puts on an avatar that was uploaded after that generation's welcome. After a later one it does nothing.
    pub fn wear(&mut self, generation: u32, avatar: ContentHash) {
        if self.stay.as_ref().is_some_and(|stay| stay.generation == generation) {
            self.send(Control::Wear(avatar));
        }
    }

    /// Tells the server what has been seen since the last report.
    pub fn report(&mut self, report: ViewerReport) {
        let datagrams_received = self.current.as_ref().map_or(0, |current| current.datagrams_received);
        self.send(Control::Report(ViewerReport { datagrams_received, ..report }));
    }

    /// Closes everything. No event follows.
    pub fn leave(&mut self) {
        self.phase = Phase::Ended;
        self.redial.stop();
        self.dialler.abandon_all(&mut self.actions);
        let open = [self.greeting.take(), self.current.take()].map(|open| Some(open?.id));
        let retiring = self.retiring.take().map(|(id, _)| id);
        self.actions.extend(open.into_iter().chain([retiring]).flatten().map(|id| Action::Close { id }));
    }

    /// It may be called early.
    pub fn handle_timeout(&mut self, now: Seconds) {
        if self.phase == Phase::Ended {
            return;
        }
        self.outbox.handle_timeout(now);
        self.dialler.handle_timeout(now, &mut self.actions);
        if let Some((id, _)) = self.retiring.take_if(|(_, due)| *due <= now) {
            self.actions.push_back(Action::Close { id });
        }
        if self.next_check <= now {
            self.next_check = check_after(now);
            self.check(now);
        }
        if self.dial_due().is_some_and(|due| due <= now) {
            self.dial_again(now);
        }
    }

    /// When to call `handle_timeout`. Any other call may bring it forward.
    pub fn poll_timeout(&self) -> Option<Seconds> {
        let retiring = self.retiring.map(|(_, due)| due);
        let others = [self.outbox.poll_timeout(), self.dialler.poll_timeout(), retiring, self.dial_due()];
        (self.phase != Phase::Ended).then(|| others.into_iter().flatten().fold(self.next_check, f64::min))
    }

    pub fn poll_action(&mut self) -> Option<Action> {
        self.actions.pop_front()
    }

    pub fn poll_event(&mut self) -> Option<Event> {
        self.events.pop_front()
    }

    /// Whether the roster has changed since the last call.
    pub fn poll_roster_changed(&mut self) -> bool {
        self.members.poll_changed()
    }

    pub fn poll_delivery(&mut self) -> Option<Delivery> {
        self.inbox.poll_delivery()
    }

    pub fn poll_transmit(&mut self) -> Option<Transmit<'_>> {
        let Some(Connection { id, .. }) = self.current else {
            while self.outbox.poll_datagram().is_some() {}
            return None;
        };
        let (datagram, contents) = self.outbox.poll_datagram()?;
        Some(Transmit { id, datagram, contents })
    }

    fn send(&mut self, control: Control) {
        if let Some(Connection { id, .. }) = self.current {
            self.actions.push_back(Action::Send { id, control });
        }
    }

    fn is_current(&self, id: ConnectionId) -> bool {
        self.current.as_ref().is_some_and(|current| current.id == id)
    }

    fn connection(&mut self, id: ConnectionId) -> Option<&mut Connection> {
        self.current.iter_mut().chain(&mut self.greeting).find(|connection| connection.id == id)
    }

    /// With a node as the latest details describe it.
    fn renewed(&self, via: &Via) -> Via {
        let Via::Node(known) = via else { return Via::Link };
        Via::Node(self.dialler.named_nodes().find(|node| node.udp == known.udp).unwrap_or(known).clone())
    }
}

/// On a grid, so that all the sessions of one process wake together.
fn check_after(now: Seconds) -> Seconds {
    ((now / CHECK_INTERVAL).floor() + 1.0) * CHECK_INTERVAL
}
