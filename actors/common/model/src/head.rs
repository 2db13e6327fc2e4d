//! The box round an avatar's head, measured from its mesh, since no bone says how large a head is.
//!
//! The page does the same in `runtime/web/src/body/head.ts`. `schemas/vectors/head-1.json` holds the two together.

use bodycast_schemas::constants::conversation::{HEAD_SCALES, USUAL_CROWN, USUAL_HEAD_WIDTH};
use bodycast_schemas::constants::head::{
    DEEPEST_CHIN, EYES_TO_CROWN, TAG_GAP, USUAL_HEAD_HIGH, USUAL_HEAD_LOW,
};

use crate::math::bounds;
use crate::{Avatar, Bone, Rig, Rigid, RigidExt, Skeleton, Vec3};

/// With hair and hats, in the head's space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HeadBox {
    pub low: Vec3,
    pub high: Vec3,
}

impl HeadBox {
    /// It reads every vertex.
    pub fn of(avatar: &Avatar) -> Self {
        let vertices = avatar.vertices().map(|(position, influence)| (position, influence.bones[0]));
        Self::round(&avatar.rig, vertices)
    }

    /// `vertices` are in the bind pose, each with the bone that moves it most.
    pub fn round(rig: &Rig, vertices: impl Iterator<Item = (Vec3, Bone)>) -> Self {
        let head_from_bind = rig.bind[Bone::HEAD].inverse();
        let mut on_head = Vec::new();
        // A mascot's head may be all one with its trunk.
        let mut on_trunk = Vec::new();
        for (position, bone) in vertices {
            if bone.is_under(Bone::HEAD) {
                on_head.push(head_from_bind.apply(position));
            } else if Bone::NECK.is_under(bone) {
                on_trunk.push(head_from_bind.apply(position));
            }
        }
        on_trunk.retain(|point| point.y > 0.0);
        let points = if on_head.is_empty() { on_trunk } else { on_head };
        let usual =
            [USUAL_HEAD_LOW, USUAL_HEAD_HIGH].map(|corner| Vec3::from(corner) * stature(&rig.skeleton));
        let (mut low, high) = if points.is_empty() { bounds(usual) } else { bounds(points) };
        low.y = low.y.max(-DEEPEST_CHIN * high.y).min(high.y);
        Self { low, high }
    }

    pub fn corners(&self) -> [Vec3; 8] {
        std::array::from_fn(|corner| {
            Vec3::from_fn(|axis, _| if corner >> axis & 1 == 0 { self.low[axis] } else { self.high[axis] })
        })
    }

    /// Half its width or its depth, whichever is more.
    pub fn radius(&self) -> f32 {
        (self.high - self.low).xz().max() / 2.0
    }

    /// Over its middle and clear of its highest corner, however the head is turned.
    pub fn tag_foot(&self, room_from_head: &Rigid) -> Vec3 {
        let (low, high) = bounds(self.corners().map(|corner| room_from_head.apply(corner)));
        let middle = (low + high) / 2.0;
        Vec3::new(middle.x, high.y + TAG_GAP, middle.z)
    }

    /// The eye height of a person who takes up as much room as this head's owner.
    pub fn apparent_eye_height(&self, skeleton: &Skeleton) -> f32 {
        let crown = skeleton.rest_position(Bone::HEAD).y + self.high.y;
        skeleton.eye_height().max(EYES_TO_CROWN * crown).max(2.0 * self.radius())
    }

    /// How much more than usual a portrait must take in. Only the tip of a very tall hat is left out.
    pub fn portrait_scale(&self, skeleton: &Skeleton) -> f32 {
        let eyes = skeleton.eyes();
        let across = 2.0 * (self.high.x - eyes.x).max(eyes.x - self.low.x) / USUAL_HEAD_WIDTH;
        let upward = (self.high.y - eyes.y) / USUAL_CROWN;
        let stature = stature(skeleton);
        upward.min(HEAD_SCALES[1] * stature.max(across)).max(across).max(HEAD_SCALES[0] * stature)
    }
}

/// Against an average person's.
fn stature(skeleton: &Skeleton) -> f32 {
    skeleton.eye_height() / Skeleton::of_height(Skeleton::REFERENCE_HEIGHT).eye_height()
}
