//! Built-in motion. Angles are in degrees and are given for the left side.

use std::f32::consts::TAU;

use bodycast_model::clock::Seconds;
use bodycast_model::math::turn_degrees;
use bodycast_model::{Bone, Pose, Side, Skeleton};

use crate::spread_fingers;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gesture {
    /// With the right hand.
    Wave,
    Talk,
    Dance,
}

impl Gesture {
    /// Every gesture repeats exactly after this long.
    pub const PERIOD: Seconds = 8.0;

    pub fn pose(self, skeleton: &Skeleton, time: Seconds) -> Pose {
        let phase = (time.rem_euclid(Self::PERIOD) / Self::PERIOD) as f32 * TAU;
        let swing = |cycles: f32, offset: f32| (phase * cycles + offset).sin();
        let mut pose = Pose::relaxed(skeleton.offsets[Bone::HIPS]);
        pose.rotations[Bone::CHEST] = turn_degrees(1.5 * swing(2.0, 0.0), 4.0 * swing(1.0, 0.0), 0.0);
        pose.rotations[Bone::HEAD] = turn_degrees(3.0 * swing(3.0, 0.0), 0.0, 4.0 * swing(1.0, 1.0));
        for side in Side::BOTH {
            set_leg(&mut pose, side, 3.0, 2.0);
        }
        match self {
            Self::Wave => {
                set_arm(&mut pose, Side::Left, Arm { drop: 76.0, forward: 0.0, roll: 10.0, bend: 14.0 });
                let bend = 85.0 + 24.0 * swing(10.0, 0.0);
                set_arm(&mut pose, Side::Right, Arm { drop: 12.0, forward: 15.0, roll: -80.0, bend });
            }
            Self::Talk => {
                for (side, offset) in [(Side::Left, 0.0), (Side::Right, 1.3)] {
                    let roll = -8.0 + 20.0 * swing(3.0, offset);
                    let bend = 78.0 + 20.0 * swing(5.0, offset);
                    set_arm(
                        &mut pose,
                        side,
                        Arm { drop: 68.0 + 5.0 * swing(2.0, offset), forward: 12.0, roll, bend },
                    );
                }
            }
            Self::Dance => {
                pose.hips.x = 0.04 * swing(4.0, 0.0);
                pose.rotations[Bone::SPINE] =
                    turn_degrees(0.0, 10.0 * swing(4.0, 0.0), 5.0 * swing(4.0, 0.0));
                for side in Side::BOTH {
                    let beat = side.sign() * swing(4.0, 0.8);
                    set_leg(
                        &mut pose,
                        side,
                        5.0,
                        14.0 + 8.0 * swing(8.0, 0.0) + 14.0 * beat.max(0.0).powi(2),
                    );
                    set_arm(
                        &mut pose,
                        side,
                        Arm {
                            drop: 45.0 + 22.0 * beat,
                            forward: 15.0,
                            roll: -25.0 + 30.0 * beat,
                            bend: 85.0,
                        },
                    );
                }
            }
        }
        skeleton.stand(&mut pose);
        pose
    }
}

/// How to stand for a scan: arms out and a little down, feet apart, fingers spread.
pub fn scan_pose(skeleton: &Skeleton) -> Pose {
    let mut pose = skeleton.t_pose();
    for side in Side::BOTH {
        set_arm(&mut pose, side, Arm { drop: 48.0, forward: 0.0, roll: 0.0, bend: 6.0 });
        set_leg(&mut pose, side, 4.0, 0.0);
        spread_fingers(&mut pose, side, 6.0);
    }
    skeleton.stand(&mut pose);
    pose
}

struct Arm {
    /// From level with the shoulder.
    drop: f32,
    forward: f32,
    /// Inward, about the upper arm.
    roll: f32,
    bend: f32,
}

fn set_arm(pose: &mut Pose, side: Side, arm: Arm) {
    let swing = turn_degrees(0.0, -arm.forward * side.sign(), -arm.drop * side.sign());
    pose.rotations[side.upper_arm()] = swing * turn_degrees(arm.roll, 0.0, 0.0);
    pose.rotations[side.lower_arm()] = turn_degrees(0.0, -arm.bend * side.sign(), 0.0);
}

/// Keeps the sole flat.
fn set_leg(pose: &mut Pose, side: Side, apart: f32, crouch: f32) {
    pose.rotations[side.upper_leg()] = turn_degrees(-crouch, 0.0, apart * side.sign());
    pose.rotations[side.lower_leg()] = turn_degrees(2.0 * crouch, 0.0, 0.0);
    pose.rotations[side.foot()] =
        (pose.rotations[side.upper_leg()] * pose.rotations[side.lower_leg()]).inverse();
}
