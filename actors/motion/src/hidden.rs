//! Fills in what a tracker cannot see, after Schönauer, Pintaric and Kaufmann (2011): bone lengths are
//! learnt while joints are in view, and a hidden elbow or knee is placed by them.

use bodycast_model::math::{across, unit_or};
use bodycast_model::{Joint, Side, TrackedBody, Tracking, Vec3};

type Paired = fn(Side) -> Joint;

const LIMBS: [[Paired; 3]; 2] =
    [[Joint::Shoulder, Joint::Elbow, Joint::Wrist], [Joint::Hip, Joint::Knee, Joint::Ankle]];
/// A trunk's length in shoulder widths, for when it is out of view.
const TRUNK_SHOULDERS: f32 = 1.4;
/// Readings after which a length is all but settled.
const READINGS: f32 = 120.0;
/// A leg's length in trunks, from the spine's base to the shoulders, for when no leg has been seen.
const LEG_TRUNKS: f32 = 1.55;

#[derive(Default)]
pub struct HiddenJoints {
    /// For arms and for legs: the upper and lower bone's lengths, and how often they have been seen.
    lengths: [([f32; 2], f32); 2],
    /// The way each middle joint last stood out.
    bends: [[Vec3; 2]; 2],
}

impl HiddenJoints {
    pub fn handle_body(&mut self, body: &mut TrackedBody) {
        fill_spine(body);
        for (limb, side) in (0..2).flat_map(|limb| Side::BOTH.map(|side| (limb, side))) {
            let [root, middle, end] = LIMBS[limb].map(|joint| joint(side));
            let ((lengths, seen), bend) = (&mut self.lengths[limb], &mut self.bends[limb][side as usize]);
            let (span, is_tracked) = (
                body[end] - body[root],
                [root, middle, end].map(|joint| body.state(joint) == Tracking::Tracked),
            );
            let along = unit_or(span, -Vec3::y());
            if is_tracked == [true; 3] {
                *seen = (*seen + 1.0).min(READINGS);
                let measured = [body[middle] - body[root], body[end] - body[middle]].map(|bone| bone.norm());
                *lengths = [0, 1].map(|bone| lengths[bone] + (measured[bone] - lengths[bone]) / *seen);
                *bend = across(body[middle] - body[root], along);
            } else if is_tracked == [true, false, true] && *seen > 0.0 {
                // Elbows point back and knees forward, where nothing better is known.
                let usual =
                    body.leftward(Joint::Shoulder).cross(&Vec3::y()) * if limb == 0 { -0.1 } else { 0.1 };
                let reach = span.norm().clamp(1e-3, (lengths[0] + lengths[1]).max(1e-3));
                let foot = ((lengths[0].powi(2) - lengths[1].powi(2) + reach * reach) / (2.0 * reach))
                    .clamp(-lengths[0], lengths[0]);
                body[middle] = body[root]
                    + along * foot
                    + unit_or(across(*bend + usual, along), Vec3::z())
                        * (lengths[0].powi(2) - foot * foot).sqrt();
                body.states[middle.index()] = Tracking::Tracked;
            } else if limb == 1 && !is_tracked[1] && !is_tracked[2] {
                // Guessed legs, under a desk or out of view, are only noise.
                [middle, end].into_iter().for_each(|joint| body.states[joint.index()] = Tracking::Lost);
            }
        }
    }

    pub fn leg_length(&self, body: &TrackedBody) -> f32 {
        let ([thigh, shin], seen) = self.lengths[1];
        if seen > 0.0 {
            thigh + shin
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
        let (top, is_seen) = (body[Joint::SpineShoulder], |joint: Joint| body.state(joint) != Tracking::Lost);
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
