//! Shoulders that rise with the arms, for sources that leave the collar bones still.
//!
//! After Inman, Saunders and Abbott, "Observations on the Function of the Shoulder Joint" (1944): the shoulder girdle
//! gives about a third of an arm's rise. Only where the arm starts is changed, never where it points.

use bodycast_model::clock::Seconds;
use bodycast_model::math::{minimum_jerk, smoothstep};
use bodycast_model::{Pose, Quat, Side, Vec3};

/// More than a third, since a rig's collar bone also makes up for the lift that was due below level.
const COLLAR_SHARE: f32 = 0.42;
/// Radians above level over which the lift sets in. Rigs are made in a T-pose, so none is due at level.
const ONSET: f32 = 0.35;
/// A collar bone that turns by more radians than this is the source's to move.
const STILL: f32 = 0.01;
/// Over which the lift then goes.
const HANDOVER: Seconds = 0.3;

#[derive(Default)]
pub struct ShoulderRhythm {
    /// The source's collar bones, as it first gave them.
    first: Option<[Quat; 2]>,
    /// When it first moved one.
    moved: Option<Seconds>,
}

impl ShoulderRhythm {
    pub fn handle_pose(&mut self, time: Seconds, pose: &mut Pose) {
        let collars = Side::BOTH.map(|side| pose.rotations[side.shoulder()]);
        let first = self.first.get_or_insert(collars);
        if first.iter().zip(&collars).any(|(first, now)| first.angle_to(now) > STILL) {
            self.moved.get_or_insert(time);
        }
        let share = self.moved.map_or(1.0, |moved| 1.0 - minimum_jerk(((time - moved) / HANDOVER) as f32));
        if share > 0.0 {
            Side::BOTH.into_iter().for_each(|side| lift(pose, side, share));
        }
    }
}

fn lift(pose: &mut Pose, side: Side, share: f32) {
    let [collar, upper, ..] = side.arm();
    let outward = Vec3::x() * side.sign();
    let rise_of = |turn: Quat| (turn * outward).y.clamp(0.0, 1.0).asin();
    let arm = pose.rotations[collar] * pose.rotations[upper];
    let rise = rise_of(arm);
    // A held pose may have its shoulders up already.
    let lacking = COLLAR_SHARE * rise * smoothstep(0.0, ONSET, rise) - rise_of(pose.rotations[collar]);
    if lacking > 0.0 {
        let lift = Quat::from_scaled_axis(Vec3::z() * side.sign() * lacking * share);
        pose.rotations[collar] = lift * pose.rotations[collar];
        pose.rotations[upper] = pose.rotations[collar].inverse() * arm;
    }
}
