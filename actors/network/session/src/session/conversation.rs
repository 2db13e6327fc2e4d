//! What is said on the control stream: the greeting, the roster and the clock.

use bodycast_model::clock::Seconds;
use bodycast_model::{Notice, Place};
use bodycast_protocol::control::Control;
use bodycast_protocol::{PROTOCOL_VERSION, RoomClock, WireError};
use bodycast_schemas::constants::session::OVERLAP;
use bodycast_schemas::constants::wire::OFFSET_TOLERANCE;

use super::{Phase, Session, Stay};
use crate::connection::Connection;
use crate::{Action, ConnectionId, Event, Problem, Transport, Via, Welcome};

impl Session {
    pub fn handle_opened(&mut self, now: Seconds, id: ConnectionId) {
        match self.dialler.handle_opened(id, &mut self.actions) {
            Some(opened) if self.greeting.is_none() => {
                self.greeting = Some(Connection::new(now, id, opened));
                self.actions.push_back(Action::Send { id, control: Control::Hello(self.hello.clone()) });
                // Even one that goes unanswered may have been heard.
                self.hello.visit += 1;
            }
            _ => self.actions.push_back(Action::Close { id }),
        }
    }

    /// The next bytes of a connection's control stream.
    pub fn handle_control_bytes(&mut self, now: Seconds, id: ConnectionId, bytes: &[u8]) {
        if let Some(connection) = self.connection(id) {
            connection.handle_sign_of_life();
            connection.reader.handle_bytes(bytes);
        }
        while let Some(next) = self.connection(id).and_then(|open| open.reader.poll_control().transpose()) {
            let handled =
                next.map_err(Problem::from).and_then(|control| self.handle_control(now, id, control));
            if let Err(problem) = handled {
                self.handle_failure(now, id, problem);
            }
        }
        if self.is_current(id) {
            self.inbox.release(now, id, &self.members);
        }
    }

    fn handle_control(&mut self, now: Seconds, id: ConnectionId, control: Control) -> Result<(), Problem> {
        let is_welcomed = self.is_current(id);
        let offset = self.stay.as_ref().map_or(0.0, |stay| stay.offset);
        match control {
            Control::Refusal { reason, temporary } => return Err(Problem::Refused { reason, temporary }),
            Control::Welcome { version, room_time, place, name, .. } if !is_welcomed => {
                if !(1..=PROTOCOL_VERSION).contains(&version) {
                    return Err(WireError::Version(version).into());
                }
                self.handle_welcome(now, room_time, name, place);
            }
            _ if !is_welcomed => return Err(WireError::OutOfTurn.into()),
            Control::Member(alias, person, mut member) => {
                member.motion_began = member.motion_began.map(|began| began - offset);
                self.members.handle_member(alias, person, member);
            }
            Control::Left(alias) => self.members.handle_left(alias),
            Control::Pong { client_time, room_time } => self.handle_pong(now, client_time, room_time),
            Control::Notice(notice) => self.handle_notice(notice),
            Control::Resume(credential) => self.hello.resume = Some(credential),
            Control::Drain => self.handle_drain(now),
            _ => return Err(WireError::OutOfTurn.into()),
        }
        Ok(())
    }

    fn handle_welcome(&mut self, now: Seconds, room_time: Seconds, name: String, place: Option<Place>) {
        let mut connection = self.greeting.take().expect("only a greeting can be welcomed");
        connection.checks = 0;
        let id = connection.id;
        let clock = RoomClock::new(connection.hello_sent, room_time, now);
        let generation = self.stay.as_ref().map_or(0, |last| last.generation + 1);
        let is_quic = connection.opened.is_quic;
        // A draining node still names the others, so that the link has answered says nothing of its future.
        let via = match &connection.opened.node {
            Some(node) if self.stay.as_ref().is_some_and(|last| last.is_draining) => Via::Node(node.clone()),
            _ => connection.opened.via.clone(),
        };
        if generation == 0 {
            self.motion_began = now;
        }
        if self.transport == Transport::Auto && !is_quic {
            self.redial.upgrade_later(now);
        } else {
            self.redial.stop();
        }
        self.stay = Some(Stay {
            generation,
            began: now,
            is_quic,
            is_draining: false,
            via: via.clone(),
            offset: clock.offset(),
            clock,
        });
        if let Some(last) = self.current.replace(connection)
            && let Some((id, _)) = self.retiring.replace((last.id, now + OVERLAP))
        {
            self.actions.push_back(Action::Close { id });
        }
        self.phase = Phase::Present;
        self.hello.place = place;
        self.hello.shown_name = Some(name.clone());
        self.members.handle_welcome(now);
        self.dialler.abandon_all(&mut self.actions);
        if !self.dialler.has_details() {
            self.dialler.refresh(via, &mut self.actions);
        }
        self.state_motion_began();
        self.events.push_back(Event::RoutesChanged);
        self.events.push_back(Event::Welcomed(Welcome { id, generation, name, place }));
    }

    fn handle_notice(&mut self, notice: Notice) {
        if let Some(name) = notice.name.as_ref().filter(|_| notice.name != self.hello.shown_name) {
            self.events.push_back(Event::Renamed(name.clone()));
            self.hello.shown_name = Some(name.clone());
        }
        self.events.push_back(Event::Notice(notice));
    }

    fn handle_drain(&mut self, now: Seconds) {
        if let Some(stay) = &mut self.stay {
            stay.is_draining = true;
        }
        self.handle_trouble(now, Problem::Lost("the server is shutting down".into()));
    }

    fn handle_pong(&mut self, now: Seconds, client_time: Seconds, room_time: Seconds) {
        let Some(stay) = &mut self.stay else { return };
        stay.clock.handle_round_trip(client_time, room_time, now);
        let change = stay.clock.offset() - stay.offset;
        if change.abs() > OFFSET_TOLERANCE {
            stay.offset = stay.clock.offset();
            self.members.handle_offset_change(change);
            self.state_motion_began();
        }
    }

    fn state_motion_began(&mut self) {
        if let Some(stay) = self.stay.as_ref().filter(|_| self.hello.sends) {
            self.send(Control::MotionBegan(self.motion_began + stay.offset));
        }
    }
}
