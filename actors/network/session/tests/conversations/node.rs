//! One server: the room's real seats, roster and fan-out, with no sockets. Someone called Bo is always there.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use bodycast_model::clock::Seconds;
use bodycast_model::{ContentHash, MemberId};
use bodycast_protocol::control::{Control, Hello};
use bodycast_protocol::details::Node;
use bodycast_protocol::record::{Contents, Record};
use bodycast_protocol::{PROTOCOL_VERSION, PersonKey, Role, Token};
use bodycast_server::Identity;
use bodycast_server::fanout::{DatagramSink, Fanout, LinkStats, Present};
use bodycast_server::roster_diff::RosterDiff;
use bodycast_server::seats::{Attendee, Seats};
use bodycast_session::ConnectionId;

/// Bo's connection. A session never uses this id.
pub const BO: ConnectionId = 0;

pub enum Sent {
    Control(Vec<u8>),
    Datagram(Vec<u8>),
    Close,
}

#[derive(Clone)]
pub struct Downlink {
    id: ConnectionId,
    sent: Rc<RefCell<Vec<(ConnectionId, Sent)>>>,
}

impl PartialEq for Downlink {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl DatagramSink for Downlink {
    fn send(&self, datagram: &[u8], _: Contents) {
        self.sent.borrow_mut().push((self.id, Sent::Datagram(datagram.to_vec())));
    }

    fn stats(&self) -> LinkStats {
        LinkStats::default()
    }
}

pub struct SimulatedNode {
    pub details: Node,
    /// Its clock less the world's.
    pub clock_offset: Seconds,
    pub is_draining: bool,
    pub seats: Seats<Downlink>,
    /// What it says to the next hello, in place of a welcome.
    pub next_answer: Option<Vec<u8>>,
    pub hellos: Vec<Hello>,
    fanout: Fanout<Downlink>,
    seated: BTreeMap<ConnectionId, (MemberId, RosterDiff<Downlink>)>,
    sent: Rc<RefCell<Vec<(ConnectionId, Sent)>>>,
}

impl SimulatedNode {
    /// Each start has a clock, a certificate and a numbering of its own.
    pub fn start(udp: Option<String>, start: u32) -> Self {
        let mut node = Self {
            details: Node { udp, certificate_hashes: vec![format!("{start:02x}")], fingerprint: None },
            clock_offset: 100.0 * f64::from(start),
            is_draining: false,
            seats: Seats::default(),
            next_answer: None,
            hellos: Vec::new(),
            fanout: Fanout::new(600_000),
            seated: BTreeMap::new(),
            sent: Rc::default(),
        };
        let bo = Hello {
            version: PROTOCOL_VERSION,
            name: "Bo".into(),
            sends: true,
            key: PersonKey([2; 16]),
            visit: 0,
            token: None,
            place: None,
            records: false,
            resume: None,
            shown_name: None,
            echoes: false,
        };
        for _ in 0..=start % 2 {
            node.handle_close(BO);
            node.handle_control(0.0, BO, Control::Hello(bo.clone()));
        }
        node.handle_control(0.0, BO, Control::MotionBegan(node.clock_offset));
        node.handle_control(0.0, BO, Control::Wear(ContentHash::of(b"Bo")));
        node.hellos.clear();
        node
    }

    pub fn handle_control(&mut self, now: Seconds, id: ConnectionId, control: Control) {
        let room_time = now + self.clock_offset;
        match (control, self.seated.get(&id).map(|&(member, _)| member)) {
            (Control::Hello(hello), None) => self.handle_hello(room_time, id, hello),
            (Control::Ping { client_time }, Some(_)) => {
                self.say(id, &Control::Pong { client_time, room_time })
            }
            (Control::MotionBegan(time), Some(member)) => {
                self.seats.change(member, |seat| seat.motion_began = Some(time))
            }
            (Control::Wear(avatar), Some(member)) => {
                self.seats.change(member, |seat| seat.avatar = Some(avatar))
            }
            (Control::Report(_), Some(_)) => {}
            (control, Some(_)) => panic!("{control:?} came out of turn"),
            // Its seat has been taken over, and it has yet to hear so.
            (_, None) => {}
        }
        self.tell_everyone();
    }

    pub fn handle_datagram(&mut self, now: Seconds, id: ConnectionId, datagram: &[u8]) {
        let Some(&(member, _)) = self.seated.get(&id) else { return };
        for record in Record::all_in(datagram) {
            self.fanout.handle_record(now, member, &record);
        }
        self.fanout.flush(now, 0);
    }

    pub fn handle_close(&mut self, id: ConnectionId) {
        if let Some((member, _)) = self.seated.remove(&id) {
            self.seats.remove(member);
            self.tell_everyone();
        }
    }

    pub fn say(&self, id: ConnectionId, control: &Control) {
        self.send(id, Sent::Control(control.to_frame()));
    }

    pub fn send(&self, id: ConnectionId, sent: Sent) {
        self.sent.borrow_mut().push((id, sent));
    }

    pub fn poll_sent(&mut self) -> Vec<(ConnectionId, Sent)> {
        self.sent.take()
    }

    fn handle_hello(&mut self, room_time: Seconds, id: ConnectionId, hello: Hello) {
        self.hellos.push(hello.clone());
        if let Some(answer) = self.next_answer.take() {
            return self.send(id, Sent::Control(answer));
        } else if self.is_draining {
            return self.say(
                id,
                &Control::Refusal { reason: "the server is shutting down".into(), temporary: true },
            );
        }
        let identity = Identity { sub: None, role: Role::Participate, is_named: false };
        let downlink = Downlink { id, sent: self.sent.clone() };
        let seat = self
            .seats
            .admit(downlink, Attendee::from_hello(&hello, identity, None), hello.sends, 10)
            .unwrap();
        let superseded: Vec<_> = self.seated.extract_if(.., |_, (member, _)| *member == seat.id).collect();
        superseded.into_iter().for_each(|(earlier, _)| self.send(earlier, Sent::Close));
        self.say(id, &seat.welcome(PROTOCOL_VERSION, room_time));
        self.say(id, &Control::Resume(Token(format!("resume-{id}"))));
        self.seated.insert(id, (seat.id, RosterDiff::new(&seat.attendee)));
    }

    fn tell_everyone(&mut self) {
        let people = self.seats.iter().map(|seat| Present {
            id: seat.id,
            sends: true,
            sink: seat.peer(),
            spot: seat.spot.get(),
        });
        self.fanout.handle_people(&people.collect::<Vec<_>>());
        for (&id, (member, diff)) in &mut self.seated {
            for change in diff.poll_changes(self.seats.get(*member).unwrap(), &self.seats) {
                self.sent.borrow_mut().push((id, Sent::Control(change.to_frame())));
            }
        }
    }
}
