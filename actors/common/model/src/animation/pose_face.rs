//! The face that a pose itself holds: VRM's expressions, and the jaw and eye bones. Older senders have no other.

use bodycast_schemas::constants::animation::ECHO_TIME;
use bodycast_schemas::constants::face_stream::WIDE_JAW_WEIGHT;
use bodycast_schemas::constants::voice::{JAW_OPENING, JAW_TRACKING_HOLD, MIN_TRACKED_OPENING};

use super::expressions::{EMOTIONS, VISEMES, add_expressions};
use super::gaze::{angles_of, turn_eye};
use crate::clock::Seconds;
use crate::{Blendshape, Bone, Face, FaceRegion, Pose, Side, TrackedFace, Vec3};

/// Where each kind lies among a pose's expressions.
const VOWELS: std::ops::Range<usize> = 0..5;
const BLINK_LEFT: usize = 5;
const BLINK_RIGHT: usize = 6;
const BLINK_BOTH: usize = 7;
const FIRST_EMOTION: usize = 8;

/// A pose does not say what is tracked, so a region counts as tracked for a while after it has moved.
#[derive(Default)]
pub struct PoseFace {
    /// For each region.
    moved_until: [Option<Seconds>; 4],
    streamed_until: [Option<Seconds>; 4],
}

impl PoseFace {
    /// Returns `streamed`, with the regions that only the pose has.
    pub fn merge(&mut self, now: Seconds, pose: &Pose, streamed: &TrackedFace) -> TrackedFace {
        for region in REGIONS.into_iter().filter(|&region| streamed.regions.contains(region)) {
            self.streamed_until[region as usize] = Some(now + ECHO_TIME);
            self.moved_until[region as usize] = None;
        }
        let posed = face_of(pose);
        let mut merged = *streamed;
        for shape in Blendshape::all().filter(|&shape| posed[shape] > 0.0) {
            if posed[shape] > MIN_TRACKED_OPENING * WIDE_JAW_WEIGHT && !self.is_streamed(now, shape.region())
            {
                self.moved_until[shape.region() as usize] = Some(now + JAW_TRACKING_HOLD);
            }
            if self.moved_until[shape.region() as usize] > Some(now) {
                merged.face[shape] = posed[shape];
            }
        }
        for region in REGIONS.into_iter().filter(|&region| self.moved_until[region as usize] > Some(now)) {
            merged.regions = merged.regions.with(region);
        }
        merged
    }

    /// Whether the face stream has it, or had it so lately that the pose may be its echo.
    pub fn is_streamed(&self, now: Seconds, region: FaceRegion) -> bool {
        self.streamed_until[region as usize] > Some(now)
    }

    /// Emotions are often set by a key and not by a tracker, so they add to a face and stop nothing.
    pub fn add_emotions(&self, now: Seconds, pose: &Pose, face: &mut Face) {
        let mut felt = Face::NEUTRAL;
        add_expressions(&EMOTIONS, &pose.face[FIRST_EMOTION..], &mut felt);
        for shape in Blendshape::all() {
            if felt[shape] > face[shape] && !self.is_streamed(now, shape.region()) {
                face[shape] = felt[shape];
            }
        }
    }
}

pub const REGIONS: [FaceRegion; 4] =
    [FaceRegion::Lids, FaceRegion::Gaze, FaceRegion::Brows, FaceRegion::Mouth];

fn face_of(pose: &Pose) -> Face {
    let mut face = Face::NEUTRAL;
    add_expressions(&VISEMES, &pose.face[VOWELS], &mut face);
    let dropped = -angles_of(pose.rotations[Bone::JAW] * Vec3::z()).y.to_radians();
    let by_bone = (dropped / JAW_OPENING * WIDE_JAW_WEIGHT).min(1.0);
    face[Blendshape::JAW_OPEN] = face[Blendshape::JAW_OPEN].max(by_bone);
    face[Blendshape::EYE_BLINK_LEFT] = pose.face[BLINK_LEFT].max(pose.face[BLINK_BOTH]);
    face[Blendshape::EYE_BLINK_RIGHT] = pose.face[BLINK_RIGHT].max(pose.face[BLINK_BOTH]);
    for side in Side::BOTH {
        turn_eye(side, angles_of(pose.rotations[side.eye()] * Vec3::z()), &mut face);
    }
    face
}
