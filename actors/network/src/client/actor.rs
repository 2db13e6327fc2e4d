//! The actor that frames our poses and voice, and unframes everyone else's.

use std::collections::VecDeque;
use std::convert::Infallible;
use std::sync::Arc;

use bodycast_model::clock::{self, Seconds};
use bodycast_model::{CodedPose, CodedVoice, MemberId, Received};
use bodycast_supervisor::{Actor, Context, Outlet, stage_latency};
use bytes::Bytes;

use super::Link;
use crate::traffic::count_rejected;
use crate::wire::record::{Kind, Record};
use crate::wire::repeats::{LastVoice, LossWatch, References};
use crate::{Contents, Direction};

/// A pose can overtake the news of its sender. So many are kept until that comes, for so long.
const MOST_EARLY: usize = 128;
const LONGEST_WAIT: Seconds = 1.0;

pub enum Packet {
    Leaving(CodedPose),
    Spoken(CodedVoice),
    Arrived { at: Seconds, datagram: Bytes },
}

impl From<CodedPose> for Packet {
    fn from(pose: CodedPose) -> Self {
        Self::Leaving(pose)
    }
}

impl From<CodedVoice> for Packet {
    fn from(voice: CodedVoice) -> Self {
        Self::Spoken(voice)
    }
}

/// Where the others' records go.
#[derive(Clone)]
pub struct Deliveries {
    pub poses: Outlet<Received<CodedPose>>,
    pub voices: Outlet<Received<CodedVoice>>,
}

pub struct LinkActor {
    link: Arc<Link>,
    deliveries: Deliveries,
    datagram: Vec<u8>,
    references: References,
    last_voice: LastVoice,
    losses: LossWatch,
    /// When each came, its datagram, and its place among the records there.
    early: VecDeque<(Seconds, Bytes, usize)>,
    complained: bool,
    transit: metrics::Histogram,
}

impl LinkActor {
    pub fn new(link: Arc<Link>, deliveries: Deliveries) -> Self {
        Self {
            link,
            deliveries,
            datagram: Vec::new(),
            references: References::default(),
            last_voice: LastVoice::default(),
            losses: LossWatch::default(),
            early: VecDeque::with_capacity(MOST_EARLY),
            complained: false,
            transit: stage_latency("transit"),
        }
    }

    fn send(&mut self, record: &Record<'_>) {
        self.datagram.clear();
        let alone = match record.kind {
            Kind::Pose => self.references.write_with(record, &mut self.datagram),
            Kind::Voice => self.last_voice.write_with(record, &mut self.datagram),
        };
        let is_lossy =
            self.losses.handle_lost(clock::now(), self.link.current.borrow().peer.health().packets_lost);
        self.link.send_records(record.kind, &self.datagram[if is_lossy { 0 } else { alone }..]);
    }

    fn receive(&mut self, arrived: Seconds, datagram: &Bytes) {
        if let Err(error) = Record::check(datagram) {
            count_rejected("datagram");
            if !std::mem::replace(&mut self.complained, true) {
                tracing::warn!("{}: {error}; skipping such datagrams", self.link.http.room);
            }
            return;
        }
        let mut contents = Contents::default();
        for (place, record) in Record::all_in(datagram).enumerate() {
            contents.add(record.kind, record.size());
            if !self.deliver(arrived, datagram, &record) {
                self.early.truncate(MOST_EARLY - 1);
                self.early.push_front((arrived, datagram.clone(), place));
            }
        }
        self.link.traffic().count_datagram(Direction::Received, contents, datagram.len());
    }

    fn deliver_early(&mut self) {
        for _ in 0..self.early.len() {
            if let Some((arrived, datagram, place)) = self.early.pop_back()
                && clock::now() - arrived < LONGEST_WAIT
                && Record::all_in(&datagram)
                    .nth(place)
                    .is_some_and(|record| !self.deliver(arrived, &datagram, &record))
            {
                self.early.push_front((arrived, datagram, place));
            }
        }
    }

    /// False if its sender is not yet known, so that it cannot be placed in time.
    fn deliver(&self, arrived: Seconds, datagram: &Bytes, record: &Record<'_>) -> bool {
        let Some((sender, began)) = self.look_up(record.sender, arrived) else { return false };
        if record.kind == Kind::Voice {
            self.deliveries.voices.send(Received {
                sender,
                arrived,
                content: record.to_voice(arrived - began, datagram),
            });
            return true;
        }
        let content = record.to_pose(arrived - began, datagram);
        self.transit.record((arrived - began - content.time).max(0.0));
        self.deliveries.poses.send(Received { sender, arrived, content });
        true
    }

    fn look_up(&self, alias: MemberId, arrived: Seconds) -> Option<(MemberId, Seconds)> {
        let sender = self.link.directory.lock().resolve(alias, arrived)?;
        Some((sender, self.link.roster.borrow().get(&sender)?.motion_began?))
    }
}

impl Actor for LinkActor {
    const KIND: &'static str = "link";
    type Command = Infallible;
    type Sample = Packet;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        context.watch(self.link.roster(), |actor, _, _| actor.deliver_early());
    }

    fn handle_sample(&mut self, packet: Packet) {
        match packet {
            Packet::Leaving(pose) => self.send(&Record::of_pose(&pose)),
            Packet::Spoken(voice) => self.send(&Record::of_voice(&voice)),
            Packet::Arrived { at, datagram } => self.receive(at, &datagram),
        }
    }
}
