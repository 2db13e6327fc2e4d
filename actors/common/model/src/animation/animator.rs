//! One person's face, from their trackers, their voice and whom they look at.

use bodycast_schemas::constants::animation::{FROZEN_AFTER, LIP_LAG, LONGEST_STEP, TRACKING_FADE_OUT};
use bodycast_schemas::constants::face_stream::WIDE_JAW_WEIGHT;
use bodycast_schemas::constants::voice::{JAW_OPENING, VISEME_COUNT};

use super::crossfade::Crossfade;
use super::expressions::{VISEMES, add_expressions};
use super::gaze::Role;
use super::idle::IdleFace;
use super::pose_face::PoseFace;
use crate::clock::Seconds;
use crate::math::ease;
use crate::{Avatar, Blendshape, Bone, Face, FaceRegion, Jaw, Mouth, Pose, Quat, Side, TrackedFace, Vec3};

/// What one frame of a face is made from.
#[derive(Clone, Copy)]
pub struct FaceInput<'a> {
    pub tracked: &'a TrackedFace,
    /// `None` while they are silent.
    pub mouth: Option<Mouth>,
    /// What they look at: from between the eyes, in the head's space.
    pub target: Vec3,
    pub role: Role,
    /// Whether their pose is a new one.
    pub is_live: bool,
    /// Whether a blink could be seen.
    pub is_near: bool,
    /// The viewer wants nothing made up.
    pub is_tracked_only: bool,
}

pub struct FaceAnimator {
    idle: IdleFace,
    /// How much of it shows.
    idle_share: f32,
    visemes: [f32; VISEME_COUNT],
    pose_face: PoseFace,
    crossfade: Option<Crossfade>,
    jaw: Jaw,
    last_frame: Option<Seconds>,
    held_for: Seconds,
}

impl FaceAnimator {
    /// People with different seeds do not blink together.
    pub fn new(seed: u32) -> Self {
        Self {
            idle: IdleFace::new(seed),
            idle_share: 0.0,
            visemes: [0.0; VISEME_COUNT],
            pose_face: PoseFace::default(),
            crossfade: None,
            jaw: Jaw::default(),
            last_frame: None,
            held_for: 0.0,
        }
    }

    /// Returns the face to show, and turns the pose's jaw to match, for whatever has only bones.
    pub fn handle_frame(&mut self, now: Seconds, input: &FaceInput<'_>, pose: &mut Pose) -> Face {
        let elapsed = self.last_frame.replace(now).map_or(0.0, |last| (now - last).clamp(0.0, LONGEST_STEP));
        let tracked = self.pose_face.merge(now, pose, input.tracked);
        let mouth = input.mouth.filter(|_| !input.is_tracked_only);
        let mut face = self.idle_face(elapsed, input, &tracked);
        self.add_speech(elapsed as f32, &mouth.unwrap_or_default(), &mut face);
        let crossfade = self.crossfade.get_or_insert_with(|| Crossfade::new(&tracked));
        crossfade.apply(elapsed as f32, &tracked, &mut face);
        self.pose_face.add_emotions(now, pose, &mut face);

        if self.pose_face.is_streamed(now, FaceRegion::Mouth) {
            self.jaw = Jaw::default();
            let parted = face[Blendshape::JAW_OPEN] - face[Blendshape::MOUTH_CLOSE];
            let opening = (parted / WIDE_JAW_WEIGHT).clamp(0.0, 1.0);
            pose.rotations[Bone::JAW] = Quat::from_scaled_axis(Vec3::x() * JAW_OPENING * opening);
        } else {
            self.jaw.handle_pose(now, mouth.map(|mouth| mouth.opening), pose);
        }
        face
    }

    fn idle_face(&mut self, elapsed: Seconds, input: &FaceInput<'_>, tracked: &TrackedFace) -> Face {
        self.held_for = if input.is_live { 0.0 } else { self.held_for + elapsed };
        let is_wanted = input.is_near && !input.is_tracked_only && self.held_for < FROZEN_AFTER;
        let step = elapsed as f32 / TRACKING_FADE_OUT;
        self.idle_share = (self.idle_share + if is_wanted { step } else { -step }).clamp(0.0, 1.0);
        if self.idle_share == 0.0 {
            return Face::NEUTRAL;
        }
        let gaze = tracked.regions.contains(FaceRegion::Gaze).then_some(&tracked.face);
        Face::NEUTRAL.blend(&self.idle.advance(elapsed, input.target, input.role, gaze), self.idle_share)
    }

    /// A voice that is heard is live, even if the pose has frozen.
    fn add_speech(&mut self, elapsed: f32, mouth: &Mouth, face: &mut Face) {
        for (shown, heard) in self.visemes.iter_mut().zip(mouth.visemes) {
            *shown += (heard - *shown) * ease(elapsed, LIP_LAG);
            // So that a silent mouth costs a renderer nothing.
            if heard == 0.0 && *shown < 1e-3 {
                *shown = 0.0;
            }
        }
        add_expressions(&VISEMES, &self.visemes, face);
        let unrounded = 1.0 - face[Blendshape::MOUTH_PUCKER];
        face[Blendshape::MOUTH_SMILE_LEFT] *= unrounded;
        face[Blendshape::MOUTH_SMILE_RIGHT] *= unrounded;
    }
}

/// The pose to skin with. Where a morph target moves the jaw or the eyes, their bones must not move them again.
pub fn without_morphed_bones(pose: &Pose, avatar: &Avatar) -> Pose {
    let mut skinned = *pose;
    if avatar.has_blendshape(Blendshape::JAW_OPEN) {
        skinned.rotations[Bone::JAW] = Quat::identity();
    }
    if avatar.has_blendshape(Blendshape::EYE_LOOK_IN_LEFT) {
        for side in Side::BOTH {
            skinned.rotations[side.eye()] = Quat::identity();
        }
    }
    skinned
}
