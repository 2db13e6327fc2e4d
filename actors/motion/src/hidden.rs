//! Fills in what a tracker cannot see, after Schönauer, Pintaric and Kaufmann (2011): bone lengths are
//! learnt while joints are in view, and a hidden elbow or knee is placed by them.

use bodycast_model::math::{across, unit_or};
use bodycast_model::{Joint, Side, TrackedBody, Tracking, Vec3};

type Paired = fn(Side) -> Joint;

const ARMS: usize = 0;
const LEGS: usize = 1;
const LIMBS: [[Paired; 3]; 2] =
    [[Joint::Shoulder, Joint::Elbow, Joint::Wrist], [Joint::Hip, Joint::Knee, Joint::Ankle]];
/// A trunk's length in shoulder widths, for when it is out of view.
const TRUNK_SHOULDERS: f32 = 1.4;
/// Readings after which a length is all but settled.
const READINGS: f32 = 120.0;
/// A leg's length in trunks, from the spine's base to the shoulders, for when no leg has been seen.
const LEG_TRUNKS: f32 = 1.55;

/// A limb's bones, as a running mean of what has been seen.
#[derive(Default)]
struct LimbLengths {
    upper: f32,
    lower: f32,
    readings: f32,
}

#[derive(Default)]
pub struct HiddenJoints {
    /// For arms and for legs.
    lengths: [LimbLengths; 2],
    /// The way each middle joint last stood out.
    bends: [[Vec3; 2]; 2],
}

impl HiddenJoints {
    pub fn handle_body(&mut self, body: &mut TrackedBody) {
        fill_spine(body);
        for (limb, side) in [ARMS, LEGS].into_iter().flat_map(|limb| Side::BOTH.map(|side| (limb, side))) {
            let [root, middle, end] = LIMBS[limb].map(|joint| joint(side));
            let lengths = &mut self.lengths[limb];
            let bend = &mut self.bends[limb][side as usize];
            let span = body[end] - body[root];
            let is_tracked = [root, middle, end].map(|joint| body.state(joint) == Tracking::Tracked);
            let along = unit_or(span, -Vec3::y());
            if is_tracked == [true; 3] {
                lengths.readings = (lengths.readings + 1.0).min(READINGS);
                lengths.upper += ((body[middle] - body[root]).norm() - lengths.upper) / lengths.readings;
                lengths.lower += ((body[end] - body[middle]).norm() - lengths.lower) / lengths.readings;
                *bend = across(body[middle] - body[root], along);
            } else if is_tracked == [true, false, true] && lengths.readings > 0.0 {
                let LimbLengths { upper, lower, .. } = *lengths;
                // Elbows point back and knees forward, where nothing better is known.
                let usual =
                    body.leftward(Joint::Shoulder).cross(&Vec3::y()) * if limb == ARMS { -0.1 } else { 0.1 };
                let reach = span.norm().clamp(1e-3, (upper + lower).max(1e-3));
                let axial =
                    ((upper.powi(2) - lower.powi(2) + reach * reach) / (2.0 * reach)).clamp(-upper, upper);
                let outward = unit_or(across(*bend + usual, along), Vec3::z());
                body[middle] = body[root] + along * axial + outward * (upper.powi(2) - axial * axial).sqrt();
                body.states[middle.index()] = Tracking::Tracked;
            } else if limb == LEGS && !is_tracked[1] && !is_tracked[2] {
                // Guessed legs, under a desk or out of view, are only noise.
                body.states[middle.index()] = Tracking::Lost;
                body.states[end.index()] = Tracking::Lost;
            }
        }
    }

    pub fn leg_length(&self, body: &TrackedBody) -> f32 {
        let legs = &self.lengths[LEGS];
        if legs.readings > 0.0 {
            legs.upper + legs.lower
        } else {
            LEG_TRUNKS * (body[Joint::SpineShoulder] - body[Joint::SpineBase]).norm()
        }
    }
}

/// A spine that is out of view hangs from the shoulders, since a lost joint's position means nothing.
fn fill_spine(body: &mut TrackedBody) {
    let mut fill = |joint: Joint, place: &dyn Fn(&TrackedBody) -> Vec3| {
        if body.state(joint) == Tracking::Lost {
            body[joint] = place(body);
            body.states[joint.index()] = Tracking::Inferred;
        }
    };
    fill(Joint::SpineShoulder, &|body| body.between(Joint::Shoulder));
    fill(Joint::SpineBase, &|body| {
        let top = body[Joint::SpineShoulder];
        let is_seen = |joint: Joint| body.state(joint) != Tracking::Lost;
        let down = if is_seen(Joint::SpineMid) {
            unit_or(body[Joint::SpineMid] - top, -Vec3::y())
        } else {
            -Vec3::y()
        };
        if Side::BOTH.into_iter().all(|side| is_seen(Joint::Hip(side))) {
            body.between(Joint::Hip)
        } else {
            top + down * TRUNK_SHOULDERS * body.leftward(Joint::Shoulder).norm()
        }
    });
    fill(Joint::SpineMid, &|body| body[Joint::SpineBase].lerp(&body[Joint::SpineShoulder], 0.5));
}
