//! Legs that step under hips that something else moves. A foot on the floor never slides.

use std::f32::consts::PI;

use bodycast_model::math::{ease, grounded, smoothstep, wrapped, yaw};
use bodycast_model::{Bone, Side, Skeleton, Vec3};
use bodycast_schemas::constants::ik;

use super::legs::{Foot, Footprint, foot_on};
use super::ramp;

/// A step in progress.
#[derive(Clone, Copy)]
struct Swing {
    foot: usize,
    from: Footprint,
    /// From 0 to 1.
    phase: f32,
}

#[derive(Default)]
pub struct Gait {
    centre: Option<Vec3>,
    velocity: Vec3,
    hips_turn: f32,
    footprints: [Footprint; 2],
    swing: Option<Swing>,
}

impl Gait {
    /// How far the hips should be turned from the way that the body faces.
    pub fn hips_turn(&self) -> f32 {
        self.hips_turn
    }

    pub fn speed(&self) -> f32 {
        self.velocity.norm()
    }

    pub fn handle_hips(&mut self, skeleton: &Skeleton, elapsed: f32, hips: Vec3, facing: f32) -> [Foot; 2] {
        let centre = grounded(hips);
        let moved = self.centre.replace(centre).map(|before| centre - before);
        let walked = moved.filter(|moved| moved.norm() < ik::TELEPORT_DISTANCE);
        self.velocity = walked.map_or(Vec3::zeros(), |walked| {
            let measured = (walked / elapsed).cap_magnitude(ik::FASTEST_GAIT);
            self.velocity.lerp(&measured, ease(elapsed, ik::GAIT_VELOCITY_LAG))
        });
        self.turn_hips(elapsed, facing);

        let facing = facing + self.hips_turn;
        let homes = Side::BOTH.map(|side| {
            let stance = grounded(skeleton.rest_position(side.foot()) - skeleton.offsets[Bone::HIPS]);
            Footprint {
                spot: centre + yaw(facing) * stance * ik::STANCE_WIDTH,
                facing: facing + ik::TOE_OUT * side.sign(),
            }
        });
        if walked.is_none() {
            self.footprints = homes;
            self.swing = None;
        }
        let lift = self.step(elapsed, &homes);
        let crouch = 1.0 - hips.y / skeleton.offsets[Bone::HIPS].y;
        Side::BOTH.map(|side| {
            let is_swinging = self.swing.is_some_and(|swing| swing.foot == side as usize);
            let lift = if is_swinging { lift } else { 0.0 };
            foot_on(skeleton, side, self.footprints[side as usize], centre, crouch, lift)
        })
    }

    fn turn_hips(&mut self, elapsed: f32, facing: f32) {
        let speed = self.speed();
        let mut travel = yaw(-facing) * self.velocity;
        if travel.z < -ik::BACKWARD_SHARE * speed {
            travel = -travel;
        }
        let sideways = travel.x.atan2(travel.z).clamp(-ik::SIDEWAYS_TURN, ik::SIDEWAYS_TURN);
        let wanted = sideways * ramp(ik::SIDEWAYS_SPEED_RAMP, speed);
        self.hips_turn += (wanted - self.hips_turn) * ease(elapsed, ik::SIDEWAYS_LAG);
    }

    /// Returns the height of the foot that is in the air.
    fn step(&mut self, elapsed: f32, homes: &[Footprint; 2]) -> f32 {
        let duration = (ik::SLOWEST_STEP - ik::STEP_QUICKENING * self.speed()).max(ik::QUICKEST_STEP);
        let ahead = |foot: usize, steps: f32| homes[foot].spot + self.velocity * duration * steps;
        let errors = [0, 1].map(|foot| {
            let Footprint { spot, facing } = self.footprints[foot];
            (ahead(foot, 0.5) - spot).norm()
                + ik::STEP_TURN_WEIGHT * wrapped(homes[foot].facing - facing).abs()
        });
        let worse = if errors[1] > errors[0] + ik::STEP_TIE { 1 } else { 0 };
        if self.swing.is_none() && errors[worse] > ik::STEP_AT {
            self.swing = Some(Swing { foot: worse, from: self.footprints[worse], phase: 0.0 });
        }
        let Some(Swing { foot, from, phase }) = self.swing else { return 0.0 };
        let phase = (phase + elapsed / duration).min(1.0);
        let goal = ahead(foot, 1.0 - phase + ik::STEP_LEAD);
        let share = smoothstep(0.0, 1.0, phase);
        self.footprints[foot] = Footprint {
            spot: from.spot.lerp(&goal, share),
            facing: from.facing + wrapped(homes[foot].facing - from.facing) * share,
        };
        self.swing = (phase < 1.0).then_some(Swing { foot, from, phase });
        let height = (ik::STEP_LIFT * (goal - from.spot).norm()).clamp(ik::LOWEST_STEP, ik::HIGHEST_STEP);
        height * (PI * phase).sin()
    }
}
