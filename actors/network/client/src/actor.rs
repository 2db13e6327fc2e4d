//! The actor that drives a session.

use std::cell::RefCell;
use std::pin::Pin;
use std::rc::Rc;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use bodycast_model::clock::{self, Seconds};
use bodycast_model::{CodedFace, CodedPose, CodedVoice, ContentHash, ViewerReport};
use bodycast_protocol::record::Record;
use bodycast_session::ConnectionId;
use bodycast_supervisor::{Actor, Context};
use futures_util::{StreamExt, stream};
use tokio::sync::mpsc;
use tokio::time::{Instant, Sleep, sleep};

use crate::driver::Driver;
use crate::pump::{Arrival, IoEvent};

/// A crowd's news comes in many pieces, and the roster is published once for those that come together.
const EVENTS_AT_ONCE: usize = 32;
/// How long the timer of a session that has ended sleeps.
const IDLE: Seconds = 3600.0;

pub enum Packet {
    Pose(CodedPose),
    Voice(CodedVoice),
    Face(CodedFace),
    Arrived(Arrival),
}

impl From<CodedFace> for Packet {
    fn from(face: CodedFace) -> Self {
        Self::Face(face)
    }
}

impl From<CodedPose> for Packet {
    fn from(pose: CodedPose) -> Self {
        Self::Pose(pose)
    }
}

impl From<CodedVoice> for Packet {
    fn from(voice: CodedVoice) -> Self {
        Self::Voice(voice)
    }
}

impl From<Arrival> for Packet {
    fn from(arrival: Arrival) -> Self {
        Self::Arrived(arrival)
    }
}

pub enum LinkCommand {
    Wear { generation: u32, avatar: ContentHash },
    Report(ViewerReport),
}

/// What a restart must not lose. Only the actor locks it, until the link is closed.
pub struct Lasting {
    pub driver: Mutex<Driver>,
    pub events: parking_lot::Mutex<mpsc::Receiver<(ConnectionId, IoEvent)>>,
}

impl Lasting {
    pub fn driver(&self) -> MutexGuard<'_, Driver> {
        self.driver.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub struct LinkActor {
    lasting: Arc<Lasting>,
    timer: Rc<RefCell<Pin<Box<Sleep>>>>,
    /// `None` once it has fired.
    timer_due: Option<Seconds>,
}

impl LinkActor {
    pub(crate) fn new(lasting: Arc<Lasting>) -> Self {
        if lasting.driver.is_poisoned() {
            lasting.driver.clear_poison();
            lasting.driver().session.handle_driver_fault(clock::now());
        }
        Self { lasting, timer: Rc::new(RefCell::new(Box::pin(sleep(Duration::ZERO)))), timer_due: None }
    }

    fn drive(&mut self, feed: impl FnOnce(&mut Driver)) {
        let mut driver = self.lasting.driver();
        feed(&mut driver);
        driver.flush();
        let due = driver.session.poll_timeout().unwrap_or_else(|| clock::now() + IDLE);
        if self.timer_due.is_none_or(|set| due < set) {
            self.timer_due = Some(due);
            let wait = Duration::from_secs_f64((due - clock::now()).max(0.0));
            self.timer.borrow_mut().as_mut().reset(Instant::now() + wait);
        }
    }
}

impl Actor for LinkActor {
    const KIND: &'static str = "link";
    type Command = LinkCommand;
    type Sample = Packet;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        let lasting = self.lasting.clone();
        let events = stream::poll_fn(move |task| lasting.events.lock().poll_recv(task));
        context.listen(events.ready_chunks(EVENTS_AT_ONCE), |actor, events, _| {
            actor.drive(|driver| events.into_iter().for_each(|(id, event)| driver.handle_io(id, event)));
        });
        let timer = self.timer.clone();
        context.listen(
            stream::poll_fn(move |task| timer.borrow_mut().as_mut().poll(task).map(Some)),
            |actor, (), _| {
                actor.timer_due = None;
                actor.drive(Driver::handle_timeout);
            },
        );
    }

    fn handle_command(&mut self, command: LinkCommand, _: &mut Context<'_, Self>) {
        self.drive(|driver| match command {
            LinkCommand::Wear { generation, avatar } => driver.session.wear(generation, avatar),
            LinkCommand::Report(report) => driver.session.report(report),
        });
    }

    fn handle_sample(&mut self, packet: Packet) {
        self.drive(|driver| match packet {
            Packet::Pose(pose) => driver.session.send_record(clock::now(), &Record::of_pose(&pose)),
            Packet::Voice(voice) => driver.session.send_record(clock::now(), &Record::of_voice(&voice)),
            Packet::Face(face) => driver.session.send_record(clock::now(), &Record::of_face(&face)),
            Packet::Arrived(arrival) => driver.handle_arrival(arrival),
        });
    }
}
