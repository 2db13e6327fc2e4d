//! Legs that step under hips that something else moves. A foot on the floor never slides.

use std::f32::consts::PI;

use bodycast_model::math::{ease, grounded, smoothstep, wrapped, yaw};
use bodycast_model::{Bone, Pose, Quat, Rigid, RigidExt, Side, Skeleton, Vec3};

use super::reach::reach;

/// Metres from where it belongs at which a foot steps. A radian of turn counts as a quarter of a metre.
const STEP_AT: f32 = 0.1;
/// Metres between poses beyond which the person has not walked, but been put somewhere else.
const TELEPORT: f32 = 0.8;
/// Seconds that a step takes from standing, how much quicker for each metre a second, and at least.
const SWING_TIME: [f32; 3] = [0.4, 0.055, 0.23];
/// The share of a step's length by which a foot lands ahead of the hips.
const LEAD: f32 = 0.42;
/// Radians that the hips turn to walk sideways, since legs that stayed square would cross.
const SIDEWAYS_TURN: f32 = 1.0;
/// A leg is kept this far from straight, where its knee would snap.
const LONGEST_LEG: f32 = 0.997;

#[derive(Clone, Copy, Default)]
struct Print {
    /// Under the ankle.
    spot: Vec3,
    facing: f32,
}

#[derive(Clone, Copy)]
pub struct Foot {
    pub ankle: Rigid,
    /// Which way the knee points.
    pub knee: Vec3,
    pub toes: Quat,
}

#[derive(Default)]
pub struct Gait {
    centre: Option<Vec3>,
    velocity: Vec3,
    hips_turn: f32,
    prints: [Print; 2],
    /// The foot in the air, where it set out from, and how much of its step is done.
    swing: Option<(usize, Print, f32)>,
}

impl Gait {
    /// How far the hips should be turned from the way that the body faces.
    pub fn hips_turn(&self) -> f32 {
        self.hips_turn
    }

    pub fn speed(&self) -> f32 {
        self.velocity.norm()
    }

    pub fn handle_body(&mut self, skeleton: &Skeleton, elapsed: f32, hips: Vec3, facing: f32) -> [Foot; 2] {
        let centre = grounded(hips);
        let moved =
            self.centre.replace(centre).map(|before| centre - before).filter(|moved| moved.norm() < TELEPORT);
        self.velocity = moved.map_or(Vec3::zeros(), |moved| {
            self.velocity.lerp(&(moved / elapsed).cap_magnitude(4.0), ease(elapsed, 0.08))
        });
        let (speed, travel) = (self.speed(), yaw(-facing) * self.velocity);
        let backward = if travel.z < -0.3 * speed { -1.0 } else { 1.0 };
        let sideways = (backward * travel.x).atan2(backward * travel.z).clamp(-SIDEWAYS_TURN, SIDEWAYS_TURN);
        self.hips_turn += (sideways * smoothstep(0.4, 0.9, speed) - self.hips_turn) * ease(elapsed, 0.15);

        let facing = facing + self.hips_turn;
        let homes = Side::BOTH.map(|side| Print {
            spot: centre
                + yaw(facing)
                    * grounded(skeleton.rest_position(side.foot()) - skeleton.offsets[Bone::HIPS])
                    * 1.1,
            facing: facing + 0.1 * side.sign(),
        });
        if moved.is_none() {
            (self.prints, self.swing) = (homes, None);
        }
        let lift = self.step(elapsed, &homes);
        let crouch = 1.0 - hips.y / skeleton.offsets[Bone::HIPS].y;
        Side::BOTH.map(|side| {
            let is_swinging = self.swing.is_some_and(|(foot, ..)| foot == side as usize);
            foot_on(
                skeleton,
                side,
                self.prints[side as usize],
                centre,
                crouch,
                if is_swinging { lift } else { 0.0 },
            )
        })
    }

    /// Returns the height of the foot that is in the air.
    fn step(&mut self, elapsed: f32, homes: &[Print; 2]) -> f32 {
        let duration = (SWING_TIME[0] - SWING_TIME[1] * self.speed()).max(SWING_TIME[2]);
        let need = |foot: usize| {
            let (home, print) = (homes[foot], self.prints[foot]);
            (home.spot + self.velocity * duration / 2.0 - print.spot).norm()
                + 0.25 * wrapped(home.facing - print.facing).abs()
        };
        let neediest = usize::from(need(1) > need(0));
        let begun = (need(neediest) > STEP_AT).then_some((neediest, self.prints[neediest], 0.0));
        let Some((foot, from, done)) = self.swing.take().or(begun) else { return 0.0 };
        let done = (done + elapsed / duration).min(1.0);
        let (goal, share) =
            (homes[foot].spot + self.velocity * duration * (1.0 - done + LEAD), smoothstep(0.0, 1.0, done));
        self.prints[foot] = Print {
            spot: from.spot.lerp(&goal, share),
            facing: from.facing + wrapped(homes[foot].facing - from.facing) * share,
        };
        self.swing = (done < 1.0).then_some((foot, from, done));
        (0.1 * (goal - from.spot).norm()).clamp(0.025, 0.1) * (PI * done).sin()
    }
}

/// A foot that trails, or is crouched on, rolls onto its toes; one that leads lands on its heel.
fn foot_on(skeleton: &Skeleton, side: Side, print: Print, centre: Vec3, crouch: f32, lift: f32) -> Foot {
    let (turn, to_toes) = (yaw(print.facing), skeleton.offsets[side.toes()]);
    let ahead = (turn.inverse() * (print.spot - centre)).z;
    let heel_up = (0.7 * smoothstep(-0.1, -0.45, ahead)).max(0.7 * smoothstep(0.15, 0.55, crouch));
    let pitch = |radians: f32| Quat::from_scaled_axis(Vec3::x() * radians);
    let rise =
        to_toes - pitch(heel_up) * to_toes + Vec3::y() * (skeleton.rest_position(side.foot()).y + lift);
    Foot {
        ankle: Rigid::at(print.spot + turn * rise, turn * pitch(heel_up - 0.2 * smoothstep(0.1, 0.3, ahead))),
        knee: turn * Vec3::new(0.0, 0.3, 1.0),
        toes: pitch(-heel_up),
    }
}

/// How far the hips must come down for both legs to reach their feet.
pub fn dip(skeleton: &Skeleton, pose: &Pose, feet: &[Foot; 2]) -> f32 {
    let (hips, longest) =
        (Rigid::at(pose.hips, pose.rotations[Bone::HIPS]), LONGEST_LEG * skeleton.leg_length());
    let needed = |side: Side| {
        let leg = hips.apply(skeleton.offsets[side.upper_leg()]) - feet[side as usize].ankle.origin();
        leg.y - (longest * longest - leg.xz().norm_squared()).max(0.0).sqrt()
    };
    needed(Side::Left).max(needed(Side::Right)).clamp(0.0, 0.12 * longest)
}

pub fn stand_on(skeleton: &Skeleton, pose: &mut Pose, feet: &[Foot; 2]) {
    let hips = Rigid::at(pose.hips, pose.rotations[Bone::HIPS]);
    for (side, foot) in Side::BOTH.into_iter().zip(feet) {
        let [upper, lower, ankle, toes] = side.leg();
        reach(skeleton, pose, [upper, lower, ankle], &hips, &foot.ankle, foot.knee);
        pose.rotations[toes] = foot.toes;
    }
}
