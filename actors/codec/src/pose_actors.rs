//! The actors round the pose codec.

use std::collections::HashSet;
use std::convert::Infallible;
use std::time::Duration;

use bodycast_model::clock::{self, Seconds};
use bodycast_model::{CodedPose, MemberId, Received, TimedPose};
use bodycast_supervisor::{Actor, Context, Outlet};
use metrics::counter;

use crate::{PoseEncoder, decode_pose};

/// While the tracker is silent its last pose is repeated, or a late joiner would not see the person.
const REPEAT_AFTER: Duration = Duration::from_millis(400);

pub struct EncoderActor {
    encoder: PoseEncoder,
    coded: Outlet<CodedPose>,
    /// The last pose sent, and when.
    last: Option<(Seconds, TimedPose)>,
}

impl EncoderActor {
    pub fn new(coded: Outlet<CodedPose>) -> Self {
        Self { encoder: PoseEncoder::default(), coded, last: None }
    }

    fn repeat_if_idle(&mut self) {
        let now = clock::now();
        if let Some((sent, last)) = self.last.filter(|(sent, _)| now - sent >= REPEAT_AFTER.as_secs_f64()) {
            self.handle_sample(TimedPose { time: last.time + now - sent, ..last });
        }
    }
}

impl Actor for EncoderActor {
    const KIND: &'static str = "encoder";
    type Command = Infallible;
    type Sample = TimedPose;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        context.every(REPEAT_AFTER / 4, |actor, _| actor.repeat_if_idle());
    }

    fn handle_sample(&mut self, pose: TimedPose) {
        self.last = Some((clock::now(), pose));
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
