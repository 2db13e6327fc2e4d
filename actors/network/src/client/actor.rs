//! The actor that frames our poses and unframes everyone else's.

use std::collections::VecDeque;
use std::convert::Infallible;
use std::sync::Arc;

use bodycast_model::clock::{self, Seconds};
use bodycast_model::{CodedPose, MemberId, Received};
use bodycast_supervisor::{Actor, Context, Outlet, stage_latency};
use bytes::Bytes;

use super::Link;
use crate::Direction;
use crate::traffic::count_rejected;
use crate::wire::record::Record;
use crate::wire::repeats::{LossWatch, References};

/// A pose can overtake the news of its sender. So many are kept until that comes, for so long.
const MOST_EARLY: usize = 128;
const LONGEST_WAIT: Seconds = 1.0;

pub enum Packet {
    Leaving(CodedPose),
    Arrived { at: Seconds, datagram: Bytes },
}

impl From<CodedPose> for Packet {
    fn from(pose: CodedPose) -> Self {
        Self::Leaving(pose)
    }
}

pub struct LinkActor {
    link: Arc<Link>,
    poses: Outlet<Received<CodedPose>>,
    datagram: Vec<u8>,
    references: References,
    losses: LossWatch,
    /// When each came, its datagram, and its place among the records there.
    early: VecDeque<(Seconds, Bytes, usize)>,
    complained: bool,
    transit: metrics::Histogram,
}

impl LinkActor {
    pub fn new(link: Arc<Link>, poses: Outlet<Received<CodedPose>>) -> Self {
        Self {
            link,
            poses,
            datagram: Vec::new(),
            references: References::default(),
            losses: LossWatch::default(),
            early: VecDeque::with_capacity(MOST_EARLY),
            complained: false,
            transit: stage_latency("transit"),
        }
    }

    fn send(&mut self, pose: &CodedPose) {
        self.datagram.clear();
        let alone = self.references.write_with(&Record::of_pose(pose), &mut self.datagram);
        let is_lossy =
            self.losses.handle_lost(clock::now(), self.link.current.borrow().peer.health().packets_lost);
        self.link.send_poses(&self.datagram[if is_lossy { 0 } else { alone }..], 1);
    }

    fn receive(&mut self, arrived: Seconds, datagram: &Bytes) {
        if let Err(error) = Record::check(datagram) {
            count_rejected("datagram");
            if !std::mem::replace(&mut self.complained, true) {
                tracing::warn!("{}: {error}; skipping such datagrams", self.link.http.room);
            }
            return;
        }
        for (place, record) in Record::all_in(datagram).enumerate() {
            if !self.deliver(arrived, datagram, &record) {
                self.early.truncate(MOST_EARLY - 1);
                self.early.push_front((arrived, datagram.clone(), place));
            }
        }
        self.link.traffic().count_poses(
            Direction::Received,
            Record::all_in(datagram).count(),
            datagram.len(),
        );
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
        let content = record.to_pose(arrived - began, datagram);
        self.transit.record((arrived - began - content.time).max(0.0));
        self.poses.send(Received { sender, arrived, content });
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
            Packet::Leaving(pose) => self.send(&pose),
            Packet::Arrived { at, datagram } => self.receive(at, &datagram),
        }
    }
}
