//! A body's proportions, and forward kinematics.

use bodycast_schemas::constants::head::LONGEST_NOD;

use crate::math::{heading, yaw};
use crate::{Bone, PerBone, Pose, Quat, Rigid, RigidExt, Side, Vec3};

/// Bones in a T-pose, palms down, feet on the floor. In that pose every bone has the world's axes.
#[derive(Clone, Debug, PartialEq)]
pub struct Skeleton {
    /// Each bone's origin from its parent's. The hips' is from the floor.
    pub offsets: PerBone<Vec3>,
}

impl Skeleton {
    /// The height of the person whom the bone table describes.
    pub const REFERENCE_HEIGHT: f32 = 1.75;

    /// Average proportions at the given height.
    pub fn of_height(height: f32) -> Self {
        let scale = height / Self::REFERENCE_HEIGHT;
        Self { offsets: PerBone::from_fn(|bone| Vec3::from(bone.row().offset) * scale) }
    }

    /// Where each bone is in the person's own space.
    pub fn forward_kinematics(&self, pose: &Pose) -> PerBone<Rigid> {
        let mut world = PerBone([Rigid::at(pose.hips, pose.rotations[Bone::HIPS]); crate::BONE_COUNT]);
        for bone in Bone::all() {
            if let Some(parent) = bone.parent() {
                world[bone] = world[parent] * Rigid::at(self.offsets[bone], pose.rotations[bone]);
            }
        }
        world
    }

    pub fn t_pose(&self) -> Pose {
        Pose { rotations: PerBone::from_fn(|_| Quat::identity()), ..Pose::relaxed(self.offsets[Bone::HIPS]) }
    }

    /// A bone's origin in the T-pose.
    pub fn rest_position(&self, bone: Bone) -> Vec3 {
        std::iter::successors(Some(bone), |bone| bone.parent()).map(|bone| self.offsets[bone]).sum()
    }

    /// Between the eyes, in the head's space.
    pub fn eyes(&self) -> Vec3 {
        (self.offsets[Side::Left.eye()] + self.offsets[Side::Right.eye()]) / 2.0
    }

    /// Between the eyes in that pose, facing as the head does, in the person's own space.
    pub fn posed_eyes(&self, pose: &Pose) -> Rigid {
        self.posed_head(pose) * Rigid::from(self.eyes())
    }

    /// In the person's own space.
    pub fn posed_head(&self, pose: &Pose) -> Rigid {
        let mut head = Rigid::identity();
        for bone in std::iter::successors(Some(Bone::HEAD), |bone| bone.parent()) {
            let offset = if bone == Bone::HIPS { pose.hips } else { self.offsets[bone] };
            head = Rigid::at(offset, pose.rotations[bone]) * head;
        }
        head
    }

    /// The head's joint under a headset. A large head nods only as far as a person's, or a nod would lift the body.
    pub fn head_under(&self, eyes: &Rigid) -> Vec3 {
        let nodding = self.eyes().cap_magnitude(LONGEST_NOD);
        eyes.apply(-nodding) - yaw(heading(eyes.rotation)) * (self.eyes() - nodding)
    }

    pub fn eye_height(&self) -> f32 {
        (self.rest_position(Bone::HEAD) + self.eyes()).y
    }

    /// From hip joint to ankle.
    pub fn leg_length(&self) -> f32 {
        self.offsets[Side::Left.lower_leg()].norm() + self.offsets[Side::Left.foot()].norm()
    }

    /// How far the lower sole, or any other part that is lower, is above the floor; negative when it is through it.
    pub fn floor_clearance(&self, world: &PerBone<Rigid>) -> f32 {
        let feet = Side::BOTH.map(|side| [side.foot(), side.toes()]);
        // Other joints lie about half as deep in the flesh as an ankle does.
        let flesh = self.rest_position(Side::Left.foot()).y.min(0.08) / 2.0;
        let depth =
            |bone: Bone| if feet.as_flattened().contains(&bone) { self.rest_position(bone).y } else { flesh };
        Bone::body().map(|bone| world[bone].origin().y - depth(bone)).fold(f32::MAX, f32::min)
    }

    /// Raises or lowers the pose until its lower sole is on the floor.
    pub fn stand(&self, pose: &mut Pose) {
        pose.hips.y -= self.floor_clearance(&self.forward_kinematics(pose));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::turn_degrees;

    #[test]
    fn a_turned_bone_carries_its_children() {
        let skeleton = Skeleton::of_height(1.75);
        let mut pose = skeleton.t_pose();
        pose.rotations[Side::Left.upper_arm()] = turn_degrees(0.0, 0.0, 90.0);
        let world = skeleton.forward_kinematics(&pose);
        let arm = world[Side::Left.hand()].origin() - world[Side::Left.upper_arm()].origin();
        assert!((arm - Vec3::y() * 0.535).norm() < 1e-4);
    }

    #[test]
    fn a_crouch_lowers_the_hips() {
        let skeleton = Skeleton::of_height(1.6);
        let mut pose = skeleton.t_pose();
        for side in Side::BOTH {
            pose.rotations[side.upper_leg()] = turn_degrees(-60.0, 0.0, 0.0);
            pose.rotations[side.lower_leg()] = turn_degrees(90.0, 0.0, 0.0);
        }
        skeleton.stand(&mut pose);
        assert!(pose.hips.y < 0.75);
        assert!(skeleton.floor_clearance(&skeleton.forward_kinematics(&pose)).abs() < 1e-5);
    }
}
