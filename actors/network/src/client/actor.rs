//! The actor that frames our poses and unframes everyone else's.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use bodycast_model::clock::Seconds;
use bodycast_model::{CodedPose, Received};
use bodycast_supervisor::{Actor, Context, Outlet, stage_latency};
use bytes::Bytes;

use super::Link;
use crate::Direction;
use crate::traffic::count_rejected;
use crate::wire::record::{Kind, Record, unwrap_time, wrap_time};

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
    complained: bool,
    transit: metrics::Histogram,
}

impl LinkActor {
    pub fn new(link: Arc<Link>, poses: Outlet<Received<CodedPose>>) -> Self {
        Self { link, poses, datagram: Vec::new(), complained: false, transit: stage_latency("transit") }
    }

    fn send(&mut self, CodedPose { time, sequence, layer, position, ref payload }: CodedPose) {
        self.datagram.clear();
        Record {
            kind: Kind::Pose,
            layer,
            sender: 0,
            sequence,
            time: wrap_time(time),
            loudness: None,
            position,
            payload,
        }
        .write(&mut self.datagram);
        self.link.peer.send_poses(&self.datagram, 1);
    }

    fn receive(&mut self, arrived: Seconds, datagram: &Bytes) {
        if let Err(error) = Record::check(datagram) {
            count_rejected("datagram");
            if !std::mem::replace(&mut self.complained, true) {
                tracing::warn!(
                    "{}: {error}; skipping such datagrams",
                    self.link.peer.connection.remote_address()
                );
            }
            return;
        }
        let (roster, mut rest, mut poses) = (self.link.roster.borrow(), &datagram[..], 0);
        while let Ok(Some(Record { sender, sequence, layer, position, time, payload, .. })) =
            Record::take_from(&mut rest)
        {
            poses += 1;
            // A pose can overtake the news of its sender, and then cannot be placed in time.
            let Some(began) = roster.get(&sender).and_then(|member| member.motion_began) else { continue };
            let time = unwrap_time(time, arrived - began);
            self.transit.record((arrived - began - time).max(0.0));
            let content = CodedPose { time, sequence, layer, position, payload: datagram.slice_ref(payload) };
            self.poses.send(Received { sender, arrived, content });
        }
        self.link.traffic().count_poses(Direction::Received, poses, datagram.len());
    }
}

impl Actor for LinkActor {
    const KIND: &'static str = "link";
    type Command = Infallible;
    type Sample = Packet;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        context.every(Duration::from_secs(1), |actor, _| {
            actor.link.peer.tally_quic_bytes();
        });
    }

    fn handle_sample(&mut self, packet: Packet) {
        match packet {
            Packet::Leaving(pose) => self.send(pose),
            Packet::Arrived { at, datagram } => self.receive(at, &datagram),
        }
    }
}
