//! Which part of a body is lowest, and whether anything is holding the body up.

use bodycast_model::{Bone, Finger, PerBone, Rigid, RigidExt, Side, Skeleton, Vec3};

/// Metres from hip to ankle of the person for whom lengths are given here.
const REFERENCE_LEG: f32 = 0.83;
/// Short legs go with large feet and wide hips, so a small avatar is no more exact than one of this size.
const SMALLEST: f32 = 0.7;
/// Metres from a joint to the skin.
const TRUNK_FLESH: f32 = 0.09;
const LIMB_FLESH: f32 = 0.04;
const FINGER_FLESH: f32 = 0.02;
/// The head is a ball, whose middle is this far above its joint.
const SKULL_MIDDLE: f32 = 0.07;
const SKULL_RADIUS: f32 = 0.1;

/// Hips that fall more gently than this, in metres a second squared, seem to be held up by something.
const FALLING: f32 = -4.0;
/// Metres a second. A body that is shooting upward may have just left the floor.
const TAKING_OFF: f32 = 1.0;
/// Metres a second below which a part may be resting on something.
const RESTING_SPEED: f32 = 0.45;
/// Seconds over which these are judged.
const EVIDENCE: f32 = 0.06;

/// What lengths are multiplied by for this avatar.
pub fn size_of(skeleton: &Skeleton) -> f32 {
    (skeleton.leg_length() / REFERENCE_LEG).max(SMALLEST)
}

/// The part that would touch a level floor first.
#[derive(Clone, Copy)]
pub struct Contact {
    pub bone: Bone,
    /// Of its skin, in the tracker's space.
    pub height: f32,
}

impl Contact {
    pub fn of(skeleton: &Skeleton, world: &PerBone<Rigid>) -> Self {
        let size = size_of(skeleton);
        let skin = |bone: Bone| {
            let joint = world[bone].origin().y;
            match bone {
                Bone::HEAD => world[bone].apply(Vec3::y() * SKULL_MIDDLE * size).y - SKULL_RADIUS * size,
                _ if bone < Bone::HEAD => joint - TRUNK_FLESH * size,
                _ if bone.is_finger() => joint - FINGER_FLESH * size,
                _ if foot_of(bone).is_some() => joint - skeleton.rest_position(bone).y,
                _ => joint - LIMB_FLESH * size,
            }
        };
        let fingertips = Side::BOTH.map(|side| side.finger(Finger::Middle)[2]);
        let parts = Bone::body().chain(fingertips).map(|bone| Self { bone, height: skin(bone) });
        parts.min_by(|a, b| a.height.total_cmp(&b.height)).expect("a body has bones")
    }

    /// Whether it is a foot, with the hips at least this many leg lengths above its ankle.
    pub fn is_underfoot(&self, skeleton: &Skeleton, world: &PerBone<Rigid>, legs: f32) -> bool {
        foot_of(self.bone).is_some_and(|foot| {
            world[Bone::HIPS].origin().y - world[foot].origin().y > legs * skeleton.leg_length()
        })
    }

    /// Whether it is the flat foot of someone standing, which is placed alike on bodies of any proportions.
    pub fn is_sole(&self, skeleton: &Skeleton, world: &PerBone<Rigid>) -> bool {
        let is_flat = foot_of(self.bone).is_some_and(|foot| (world[foot].rotation * Vec3::y()).y > 0.9);
        is_flat && self.is_underfoot(skeleton, world, 0.6)
    }
}

pub fn foot_of(bone: Bone) -> Option<Bone> {
    Side::BOTH.into_iter().find(|side| [side.foot(), side.toes()].contains(&bone)).map(Side::foot)
}

/// Only a hint: hips that wobble in mid-air seem to be held up too.
pub struct Support {
    /// Each bone's, in the last pose.
    pub origins: PerBone<Vec3>,
    /// Upward.
    hips_speed: f32,
    /// Upward, and smoothed.
    hips_acceleration: f32,
    held_for: f32,
    resting_for: f32,
}

impl Support {
    pub fn new(world: &PerBone<Rigid>) -> Self {
        Self {
            origins: PerBone::from_fn(|bone| world[bone].origin()),
            hips_speed: 0.0,
            hips_acceleration: 0.0,
            held_for: EVIDENCE,
            resting_for: 0.0,
        }
    }

    pub fn handle_pose(&mut self, world: &PerBone<Rigid>, contact: Contact, elapsed: f32) {
        let before = std::mem::replace(&mut self.origins, PerBone::from_fn(|bone| world[bone].origin()));
        let velocity = |bone: Bone| (world[bone].origin() - before[bone]) / elapsed;
        let speed = velocity(Bone::HIPS).y;
        let acceleration = ((speed - self.hips_speed) / elapsed).clamp(-15.0, 6.0);
        self.hips_speed = speed;
        self.hips_acceleration +=
            (acceleration - self.hips_acceleration) * (2.0 * elapsed / EVIDENCE).min(1.0);
        let is_held = self.hips_acceleration > FALLING && speed < TAKING_OFF;
        self.held_for = if is_held { self.held_for + elapsed } else { 0.0 };
        let is_resting = velocity(contact.bone).norm() < RESTING_SPEED;
        self.resting_for = if is_resting { self.resting_for + elapsed } else { 0.0 };
    }

    /// The hips are not in free fall.
    pub fn is_held(&self) -> bool {
        self.held_for > EVIDENCE
    }

    /// Nor is the lowest part moving.
    pub fn is_resting(&self) -> bool {
        self.is_held() && self.resting_for > EVIDENCE
    }
}
