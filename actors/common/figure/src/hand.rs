//! A generated hand, for the built-in people and for scans whose fingers the sensor cannot resolve.

use bodycast_geometry::shapes::{Taper, smooth_min};
use bodycast_model::math::turn_degrees;
use bodycast_model::{Finger, PerBone, Pose, Rigid, RigidExt, Side, Vec3};

/// From wrist to middle knuckle on the reference hand, whose radii follow.
const REFERENCE_PALM: f32 = 0.095;
/// At a finger's three joints and its tip.
const RADII: [[f32; 4]; 5] = [
    [0.017, 0.0125, 0.0108, 0.009],
    [0.0105, 0.0095, 0.0085, 0.0075],
    [0.0105, 0.0097, 0.0086, 0.0076],
    [0.010, 0.0092, 0.0082, 0.0073],
    [0.0095, 0.0084, 0.0076, 0.007],
];

/// Opens the fingers far enough that a grid of a few millimetres keeps them apart, and bends each
/// joint by `curl` degrees.
pub fn spread_fingers(pose: &mut Pose, side: Side, curl: f32) {
    for (finger, fan) in Finger::ALL.into_iter().zip([0.0, -13.0, -1.0, 11.0, 24.0]) {
        let curl = if finger == Finger::Thumb { curl / 3.0 } else { curl };
        for (bone, fan) in side.finger(finger).into_iter().zip([fan, 0.0, 0.0]) {
            pose.rotations[bone] =
                turn_degrees(0.0, fan * side.sign(), 0.0) * turn_degrees(0.0, 0.0, -curl * side.sign());
        }
    }
}

/// A solid round the bones of one hand, with a stub of wrist.
pub struct Hand {
    palm: Vec<Taper>,
    fingers: [[Taper; 3]; 5],
    centre: Vec3,
    scale: f32,
}

impl Hand {
    pub fn new(world: &PerBone<Rigid>, side: Side) -> Self {
        let wrist = world[side.hand()];
        let knuckle = |finger: Finger| world[side.finger(finger)[0]].origin();
        let scale = (knuckle(Finger::Middle) - wrist.origin()).norm() / REFERENCE_PALM;
        let taper =
            |start: Vec3, end: Vec3, from: f32, to: f32| Taper::new(start, end, from * scale, to * scale);
        let fingers = Finger::ALL.map(|finger| {
            let [first, middle, last] = side.finger(finger).map(|bone| world[bone]);
            let tip = last.apply(middle.unapply(last.origin()) * 0.65);
            let joints = [first.origin(), middle.origin(), last.origin(), tip];
            let radii = RADII[finger as usize];
            [0, 1, 2].map(|bone| taper(joints[bone], joints[bone + 1], radii[bone], radii[bone + 1]))
        });
        let heel = |across: f32| wrist.apply(Vec3::new(0.012 * side.sign(), -0.002, across) * scale);
        let mut palm: Vec<Taper> = (Finger::ALL[1..].iter().zip([0.011, 0.004, -0.004, -0.012]))
            .map(|(&finger, across)| taper(heel(across), knuckle(finger), 0.0145, 0.0105))
            .collect();
        let up_arm = (world[side.lower_arm()].origin() - wrist.origin()).normalize() * 0.04 * scale;
        palm.extend([0.008, -0.008].map(|across| {
            let beside = wrist.apply(Vec3::z() * across * scale);
            taper(beside + up_arm, beside, 0.0175, 0.016)
        }));
        Self { palm, fingers, centre: knuckle(Finger::Middle).lerp(&wrist.origin(), 0.25), scale }
    }

    /// The far end of each finger's three bones.
    pub fn outer_joints(&self) -> impl Iterator<Item = Vec3> {
        self.fingers.as_flattened().iter().map(|bone| bone.end)
    }

    /// The signed distance, which is only a lower bound far from the hand.
    pub fn distance(&self, point: Vec3) -> f32 {
        let beyond = (point - self.centre).norm() - 0.145 * self.scale;
        if beyond > 0.04 {
            return beyond;
        }
        let palm = self
            .palm
            .iter()
            .fold(1.0, |joined, part| smooth_min(joined, part.distance(point), 0.006 * self.scale));
        let finger =
            |bones: &[Taper; 3]| bones.iter().map(|bone| bone.distance(point)).fold(f32::MAX, f32::min);
        // Each finger blends into the palm but not into the next, or they would be webbed.
        let fingers = self.fingers[1..].iter().map(finger).fold(f32::MAX, f32::min);
        smooth_min(palm, finger(&self.fingers[0]), 0.012 * self.scale).min(smooth_min(
            palm,
            fingers,
            0.003 * self.scale,
        ))
    }
}
