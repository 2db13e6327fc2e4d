//! The actors round the pose codec.

use std::collections::HashMap;
use std::convert::Infallible;
use std::time::Duration;

use bodycast_model::clock::{self, Seconds};
use bodycast_model::{CodedPose, MemberId, Received, Skeleton, TimedPose};
use bodycast_supervisor::{Actor, Context, Outlet};
use metrics::counter;

use bodycast_protocol::pose::{PoseDecoder, PoseEncoder};

/// While the tracker is silent its last pose is repeated, so the person is seen to stand still.
const REPEAT_AFTER: Duration = Duration::from_millis(400);
/// Senders who have been silent for this long are forgotten, which bounds the table of decoders.
const FORGET_AFTER: Duration = Duration::from_secs(5);

pub struct EncoderActor {
    encoder: PoseEncoder,
    coded: Outlet<CodedPose>,
    /// The last pose encoded, and when.
    last: Option<(Seconds, TimedPose)>,
}

impl EncoderActor {
    pub fn new(skeleton: &Skeleton, coded: Outlet<CodedPose>) -> Self {
        Self { encoder: PoseEncoder::new(skeleton), coded, last: None }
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
            Ok(Some(coded)) => self.coded.send(coded),
            Ok(None) => {}
            Err(_) => counter!("bodycast_rejected_total", "what" => "own_pose").increment(1),
        }
    }
}

#[derive(Default)]
struct Sender {
    decoder: PoseDecoder,
    heard: Seconds,
    complained_of: bool,
}

pub struct DecoderActor {
    poses: Outlet<Received<TimedPose>>,
    senders: HashMap<MemberId, Box<Sender>>,
}

impl DecoderActor {
    pub fn new(poses: Outlet<Received<TimedPose>>) -> Self {
        Self { poses, senders: HashMap::new() }
    }
}

impl Actor for DecoderActor {
    const KIND: &'static str = "decoder";
    type Command = Infallible;
    type Sample = Received<CodedPose>;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        context.every(FORGET_AFTER, |actor, _| {
            actor.senders.retain(|_, sender| clock::now() - sender.heard < FORGET_AFTER.as_secs_f64());
        });
    }

    fn handle_sample(&mut self, Received { sender, arrived, content }: Received<CodedPose>) {
        let state = self.senders.entry(sender).or_default();
        state.heard = arrived;
        let handled = state.decoder.handle_pose(content, |time, steps| {
            self.poses.send(Received { sender, arrived, content: TimedPose { time, pose: steps.to_pose() } });
        });
        if let Err(error) = handled {
            counter!("bodycast_rejected_total", "what" => "pose").increment(1);
            if !std::mem::replace(&mut state.complained_of, true) {
                tracing::warn!("member {sender}: {error}; skipping such poses");
            }
        }
    }
}
