//! Rotations for an arm or a leg from the positions of its three joints.

use crate::math::{across, aim, arc, smoothstep, unit_or};
use crate::{Bone, Quat, Side, Vec3};

/// Radians of bend below which the plane of a limb is noise.
const BEND_IGNORED: f32 = 0.2;
/// Radians of bend above which that plane is wholly trusted.
const BEND_TRUSTED: f32 = 0.7;

pub struct Limb {
    /// The two bones in the T-pose.
    pub rest: [Vec3; 2],
    /// The way the far end moves from the T-pose when the middle joint bends.
    pub bends_toward: Vec3,
}

impl Limb {
    /// The straight arm or leg that starts with the bone `upper`.
    pub fn of(upper: Bone) -> Self {
        match Side::BOTH.into_iter().find(|side| side.upper_arm() == upper) {
            Some(side) => Self { rest: [Vec3::x() * side.sign(); 2], bends_toward: Vec3::z() },
            None => Self { rest: [-Vec3::y(); 2], bends_toward: -Vec3::z() },
        }
    }

    /// The world rotations of the upper and the lower bone, hanging from a trunk turned by `trunk`.
    pub fn solve(&self, trunk: Quat, [root, middle, end]: [Vec3; 3]) -> [Quat; 2] {
        let upper = unit_or(middle - root, trunk * self.rest[0].normalize());
        let lower = unit_or(end - middle, upper);
        let untwisted = arc(trunk * self.rest[0], upper) * trunk * self.bends_toward;
        let seen = unit_or(across(lower, upper), untwisted);
        // A limb that seems to bend a little the wrong way is overstretched, not twisted half round.
        let wrong_way = smoothstep(-0.2, -0.9, seen.dot(&untwisted));
        let confidence = smoothstep(BEND_IGNORED, BEND_TRUSTED, upper.angle(&lower) - 0.4 * wrong_way);
        let first = aim((self.rest[0], self.bends_toward), (upper, untwisted.lerp(&seen, confidence)));
        [first, arc(first * self.rest[1], lower) * first]
    }
}
