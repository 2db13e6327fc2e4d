//! Talks one person through their own scan.

mod actor;
mod cue;
mod turn;

use bodycast_model::clock::Seconds;
use bodycast_model::{Facing, Frame, RigidExt};

pub use self::actor::{GuideActor, GuideEvent};
pub use self::cue::Cue;
use self::turn::Turn;
use crate::keyframes::{FrameStats, Person, find_person};

/// Radians from square on.
const FACING: f32 = 0.25;
/// From hand to hand, as a share of the height. Arms that hang span about 0.3, and an A about 0.75.
const MIN_SPAN: f32 = 0.52;
/// How long they must hold the pose before the front is taken.
const STILL_FOR: Seconds = 1.0;
/// Metres that they may move meanwhile.
const STILL_WITHIN: f32 = 0.025;
/// A correction must hold for this long before it is said, or a borderline pose would make it chatter.
const SETTLE: Seconds = 0.4;
/// After this long unseen, nobody knows which way they face.
const LONGEST_UNSEEN: Seconds = 3.0;

/// A pose that is still held, as it was when it was taken up.
struct HeldPose {
    since: Seconds,
    stats: FrameStats,
}

/// What applies, though it may not have been said yet.
#[derive(Clone, Copy)]
struct PendingCue {
    since: Seconds,
    cue: Cue,
}

#[derive(Default)]
pub struct Guide {
    held: Option<HeldPose>,
    turn: Option<Turn>,
    last_seen: Seconds,
    pending: Option<PendingCue>,
    said: Option<Cue>,
}

impl Guide {
    /// Returns anything new to say. After [`Cue::Done`], [`Self::finish`] has the frames.
    pub fn handle_frame(&mut self, frame: Frame) -> Option<Cue> {
        let time = frame.time;
        let cue = self.advance(frame)?;
        let since = self.pending.filter(|pending| pending.cue == cue).map_or(time, |pending| pending.since);
        self.pending = Some(PendingCue { since, cue });
        (self.said != Some(cue) && (cue.is_progress() || time - since >= SETTLE))
            .then(|| *self.said.insert(cue))
    }

    pub fn finish(self) -> Vec<(Frame, Option<Facing>)> {
        self.turn.map(Turn::into_frames).unwrap_or_default()
    }

    fn advance(&mut self, frame: Frame) -> Option<Cue> {
        frame.color.as_ref()?;
        if self.turn.take_if(|_| frame.time - self.last_seen > LONGEST_UNSEEN).is_some() {
            return Some(Cue::StartAgain);
        }
        let person = match find_person(&frame) {
            Ok(person) => person,
            Err(flaw) => {
                self.held = None;
                return Some(Cue::for_flaw(&flaw));
            }
        };
        let stats = FrameStats::of(&person);
        self.last_seen = frame.time;
        if let Some(turn) = &mut self.turn {
            return Some(turn.handle_frame(frame, &stats));
        }
        let is_unmoved = |HeldPose { stats: then, .. }: &HeldPose| {
            (then.centre - stats.centre)
                .norm()
                .max((then.span - stats.span).abs())
                .max(0.3 * (then.turn - stats.turn).abs())
                < STILL_WITHIN
        };
        let held = self.held.take().filter(is_unmoved).unwrap_or(HeldPose { since: frame.time, stats });
        Some(if let Some(part) = missed_by_color(&frame, &person) {
            Cue::StepBack(part)
        } else if stats.turn.abs() > FACING {
            Cue::FaceTheCamera
        } else if stats.span < MIN_SPAN {
            Cue::ArmsOut
        } else if frame.time - held.since < STILL_FOR {
            self.held = Some(held);
            Cue::HoldStill
        } else {
            self.turn = Some(Turn::starting_from(frame, &stats));
            Cue::Turn
        })
    }
}

/// A colour camera often sees less than the depth camera beside it.
fn missed_by_color(frame: &Frame, person: &Person) -> Option<&'static str> {
    let lens = frame.color_camera.camera;
    let color_from_level = frame.color_camera.color_from_depth * person.level_from_camera.inverse();
    let outside =
        person.points.iter().filter_map(|&point| match lens.project(color_from_level.apply(point)) {
            place if place.y < 0.0 => Some("head is"),
            place if place.y > lens.height as f32 => Some("feet are"),
            place => (!(0.0..lens.width as f32).contains(&place.x)).then_some("hands are"),
        });
    // A few may be stray readings.
    outside.skip(5).last()
}
