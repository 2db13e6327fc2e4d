//! The actors round the pose codec.

use std::collections::HashSet;
use std::convert::Infallible;

use bodycast_model::{CodedPose, MemberId, Received, TimedPose};
use bodycast_supervisor::{Actor, Outlet};
use metrics::counter;

use crate::{PoseEncoder, decode_pose};

pub struct EncoderActor {
    encoder: PoseEncoder,
    coded: Outlet<CodedPose>,
}

impl EncoderActor {
    pub fn new(coded: Outlet<CodedPose>) -> Self {
        Self { encoder: PoseEncoder::default(), coded }
    }
}

impl Actor for EncoderActor {
    const KIND: &'static str = "encoder";
    type Command = Infallible;
    type Sample = TimedPose;

    fn handle_sample(&mut self, pose: TimedPose) {
        match self.encoder.encode(&pose) {
            Ok(coded) => self.coded.send(coded),
            Err(_) => counter!("bodycast_rejected_total", "what" => "own_pose").increment(1),
        }
    }
}

pub struct DecoderActor {
    poses: Outlet<Received<TimedPose>>,
    /// Each sender is complained of once. There are only so many ids, which bounds it.
    complained_of: HashSet<MemberId>,
}

impl DecoderActor {
    pub fn new(poses: Outlet<Received<TimedPose>>) -> Self {
        Self { poses, complained_of: HashSet::new() }
    }
}

impl Actor for DecoderActor {
    const KIND: &'static str = "decoder";
    type Command = Infallible;
    type Sample = Received<CodedPose>;

    fn handle_sample(&mut self, Received { sender, arrived, content }: Received<CodedPose>) {
        match decode_pose(&content.payload) {
            Ok(pose) => {
                self.poses.send(Received { sender, arrived, content: TimedPose { time: content.time, pose } })
            }
            Err(error) => {
                counter!("bodycast_rejected_total", "what" => "pose").increment(1);
                if self.complained_of.insert(sender) {
                    tracing::warn!("member {sender}: {error}; skipping such poses");
                }
            }
        }
    }
}
