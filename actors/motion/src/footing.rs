//! Puts a body at its height above the floor, and keeps a foot that is on it from sliding.

use bodycast_model::clock::Seconds;
use bodycast_model::math::{arc, smoothstep};
use bodycast_model::{Bone, Pose, RigidExt, Side, Skeleton, TimedPose, Vec3};

use crate::floor::{Floor, Heights};

/// Metres a second below which a foot is planted.
const PLANTED_SPEED: f32 = 0.45;
const STEPPING_SPEED: f32 = 0.8;
/// Metres above the floor below which a foot is planted.
const PLANTED_HEIGHT: f32 = 0.025;
const STEPPING_HEIGHT: f32 = 0.06;
/// The most that a foot is held back, in leg lengths. Beyond this it really is sliding.
const LONGEST_SLIP: f32 = 0.08;
/// Leg lengths below its hip from which a foot is held. Swinging a folded leg to hold one would turn it far.
const FOLDED_LEG: f32 = 0.55;
const STANDING_LEG: f32 = 0.7;
/// Seconds in which a freed foot catches up.
const RELEASE: f32 = 0.08;
/// A foot that has kept within this many metres, for this many seconds, is holding a position.
const STILL_WITHIN: f32 = 0.003;
const STILL_FOR: f32 = 0.25;
/// Seconds in which it then goes to that position, so that a held pose is shown as it was tracked.
const CREEP: f32 = 0.2;

#[derive(Clone, Copy)]
struct TrackedFeet {
    time: Seconds,
    /// Each foot's ankle and toes.
    feet: [[Vec3; 2]; 2],
}

#[derive(Default)]
pub struct Footing {
    last: Option<TrackedFeet>,
    floor: Option<Floor>,
    /// How far each foot is being held from where it is tracked.
    slips: [Vec3; 2],
    /// Where each ankle has stayed, and for how many seconds.
    stays: [(Vec3, f32); 2],
}

impl Footing {
    pub fn handle_pose(&mut self, skeleton: &Skeleton, time: Seconds, heights: Heights, pose: &mut Pose) {
        let world = skeleton.forward_kinematics(pose);
        let lowest = skeleton.floor_clearance(&world);
        let feet = Side::BOTH.map(|side| [side.foot(), side.toes()].map(|bone| world[bone].origin()));
        let last = self
            .last
            .replace(TrackedFeet { time, feet })
            .filter(|last| time - last.time <= TimedPose::LONGEST_GAP);
        let elapsed = last.map_or(1.0, |last| ((time - last.time) as f32).max(1e-3));
        let before = last.map_or(feet, |last| last.feet);
        // A foot pivots on its heel and then on its toes: whichever moves less.
        let steps = [0, 1]
            .map(|foot| [0, 1].map(|end| feet[foot][end] - before[foot][end]))
            .map(|[heel, toes]| if heel.norm() < toes.norm() { heel } else { toes });
        let slowness = steps.map(|step| smoothstep(STEPPING_SPEED, PLANTED_SPEED, step.norm() / elapsed));

        let floor = match &mut self.floor {
            Some(floor) if last.is_some() => {
                floor.handle_pose(skeleton, &world, heights, elapsed);
                floor
            }
            unknown => unknown.insert(Floor::new(skeleton, &world, heights)),
        };
        let lift = floor.clearance(skeleton, &world, heights);

        for (foot, side) in Side::BOTH.into_iter().enumerate() {
            let height_of =
                |bone: Bone| world[bone].origin().y - skeleton.rest_position(bone).y - lowest + lift;
            let leg = feet[foot][0] - world[side.upper_leg()].origin();
            let grip = slowness[foot]
                * smoothstep(FOLDED_LEG, STANDING_LEG, -leg.y / skeleton.leg_length())
                * smoothstep(
                    STEPPING_HEIGHT,
                    PLANTED_HEIGHT,
                    height_of(side.foot()).min(height_of(side.toes())),
                );
            let (place, stayed) = self.stays[foot];
            let is_still = (feet[foot][0] - place).norm() < STILL_WITHIN;
            self.stays[foot] = if is_still { (place, stayed + elapsed) } else { (feet[foot][0], 0.0) };
            let creeps = stayed > STILL_FOR;
            let rate = (1.0 - grip) / RELEASE + if creeps { 1.0 / CREEP } else { 0.0 };
            let decay = if last.is_some() { (-rate * elapsed).exp() } else { 0.0 };
            let kept = self.slips[foot] * decay;
            self.slips[foot] = (kept - Vec3::new(steps[foot].x, 0.0, steps[foot].z) * grip)
                .cap_magnitude(LONGEST_SLIP * skeleton.leg_length());

            // The whole leg swings from the hip. Bending a straight knee by a centimetre would show.
            let held = leg + self.slips[foot];
            // It keeps its length, so its end rises or falls to get exactly there. A level leg cannot.
            let drop = (leg.norm_squared() - held.xz().norm_squared())
                .max(0.5 * leg.y * leg.y)
                .sqrt()
                .copysign(leg.y);
            let is_upright = leg.y.abs() > 0.5 * leg.norm();
            let swing = arc(leg, Vec3::new(held.x, if is_upright { drop } else { held.y }, held.z));
            pose.rotations[side.upper_leg()] =
                world[Bone::HIPS].rotation.inverse() * swing * world[side.upper_leg()].rotation;
            pose.rotations[side.foot()] =
                (swing * world[side.lower_leg()].rotation).inverse() * world[side.foot()].rotation;
        }
        skeleton.stand(pose);
        pose.hips.y += lift;
    }
}
