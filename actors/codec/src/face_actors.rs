//! The actors round the face codec. They have rings of their own, so that no face can push a pose out.

use std::collections::HashMap;
use std::convert::Infallible;
use std::time::Duration;

use bodycast_model::clock::{self, Seconds};
use bodycast_model::{CodedFace, MemberId, Received, TimedFace, TrackedFace};
use bodycast_protocol::face::{FaceDecoder, FaceEncoder};
use bodycast_supervisor::{Actor, Context, Outlet};

/// A tracker that has been silent for this long has stopped, and viewers are told that nothing is tracked.
const RELEASE_AFTER: Duration = Duration::from_millis(500);
/// Senders who have been silent for this long are forgotten, which bounds the table of decoders.
const FORGET_AFTER: Duration = Duration::from_secs(5);

pub struct FaceEncoderActor {
    encoder: FaceEncoder,
    coded: Outlet<CodedFace>,
    last: Option<LastFace>,
}

struct LastFace {
    /// On this process's clock.
    arrived: Seconds,
    /// Since the motion began.
    time: Seconds,
}

impl FaceEncoderActor {
    pub fn new(coded: Outlet<CodedFace>) -> Self {
        Self { encoder: FaceEncoder::default(), coded, last: None }
    }

    fn release_if_idle(&mut self) {
        let Some(last) = &self.last else { return };
        let silence = clock::now() - last.arrived;
        if silence >= RELEASE_AFTER.as_secs_f64() {
            self.encode(&TimedFace { time: last.time + silence, tracked: TrackedFace::NONE });
        }
    }

    fn encode(&mut self, face: &TimedFace) {
        if let Some(coded) = self.encoder.encode(face) {
            self.coded.send(coded);
        }
    }
}

impl Actor for FaceEncoderActor {
    const KIND: &'static str = "face-encoder";
    type Command = Infallible;
    type Sample = TimedFace;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        context.every(RELEASE_AFTER / 4, |actor, _| actor.release_if_idle());
    }

    fn handle_sample(&mut self, face: TimedFace) {
        self.last = Some(LastFace { arrived: clock::now(), time: face.time });
        self.encode(&face);
    }
}

#[derive(Default)]
struct Sender {
    decoder: FaceDecoder,
    heard: Seconds,
    complained_of: bool,
}

pub struct FaceDecoderActor {
    faces: Outlet<Received<TimedFace>>,
    senders: HashMap<MemberId, Box<Sender>>,
}

impl FaceDecoderActor {
    pub fn new(faces: Outlet<Received<TimedFace>>) -> Self {
        Self { faces, senders: HashMap::new() }
    }
}

impl Actor for FaceDecoderActor {
    const KIND: &'static str = "face-decoder";
    type Command = Infallible;
    type Sample = Received<CodedFace>;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        context.every(FORGET_AFTER, |actor, _| {
            actor.senders.retain(|_, sender| clock::now() - sender.heard < FORGET_AFTER.as_secs_f64());
        });
    }

    fn handle_sample(&mut self, Received { sender, arrived, content }: Received<CodedFace>) {
        let state = self.senders.entry(sender).or_default();
        state.heard = arrived;
        let handled = state
            .decoder
            .handle_face(content, |content| self.faces.send(Received { sender, arrived, content }));
        if handled.is_err() {
            metrics::counter!("bodycast_rejected_total", "what" => "face").increment(1);
            if !std::mem::replace(&mut state.complained_of, true) {
                tracing::warn!("member {sender}: a face is damaged; skipping such faces");
            }
        }
    }
}
