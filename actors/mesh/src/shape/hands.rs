//! A depth camera sees a hand as a mitten a few pixels wide. This fits a generated hand to that
//! mitten, and grafts it on at the wrist.

use bodycast_figure::{Hand, spread_fingers};
use bodycast_geometry::shapes::{smooth_max, smooth_min};
use bodycast_geometry::{BodyPart, Field, Mannequin, OrientedPoint};
use bodycast_model::math::{arc, smoothstep, unit_or};
use bodycast_model::{Bone, Finger, PerBone, Pose, Quat, Rigid, RigidExt, Side, Skeleton, Vec3};
use rayon::prelude::*;

/// Degrees of curl tried. A closer grip would fuse the fingers to the palm, so a fist is shown open.
const CURLS: [f32; 3] = [4.0, 14.0, 26.0];
const TWISTS: usize = 16;
/// Against the average hand for the person's height. Hands vary little more than this.
const SIZES: [f32; 4] = [0.88, 0.94, 1.0, 1.06];
/// Metres of error that a quarter turn from the natural twist must save.
const TWIST_COST: f32 = 0.0012;
const MAX_POINT_ERROR: f32 = 0.025;
/// The steepest that a wrist is taken to be bent, in radians.
const WRIST_BEND: f32 = 0.7;

struct HandFit {
    fit_error: f32,
    turn: Quat,
    curl: f32,
}

/// Sizes the hand in `skeleton`, and turns it and curls its fingers in `pose`, to suit what was seen of them.
pub fn fit_hand(
    skeleton: &mut Skeleton,
    pose: &mut Pose,
    side: Side,
    field: &Field,
    surface: &[OrientedPoint],
) {
    let world = skeleton.forward_kinematics(pose);
    let mannequin = Mannequin::new(&world);
    let forearm = world[side.lower_arm()].rotation;
    let wrist = world[side.hand()];
    let reach = 2.2 * skeleton.offsets[side.finger(Finger::Middle)[0]].norm();
    let is_hand = |&&OrientedPoint { position: point, normal }: &&OrientedPoint| {
        let is_beyond = wrist.unapply(point).x * side.sign() > 0.015;
        is_beyond
            && (point - wrist.origin()).norm() < reach
            && mannequin.capsule_at(point, normal).part == BodyPart::Arm(side)
    };
    let seen: Vec<Vec3> = surface.iter().filter(is_hand).map(|point| point.position).collect();
    let seen: Vec<Vec3> = seen.iter().copied().step_by(seen.len() / 120 + 1).collect();

    let posed = |turn: Quat, curl: f32| {
        let mut trial = *pose;
        trial.rotations[side.hand()] = turn;
        spread_fingers(&mut trial, side, curl);
        trial
    };
    let sized_fit_error = |skeleton: &Skeleton, turn: Quat, curl: f32| {
        let world = skeleton.forward_kinematics(&posed(turn, curl));
        let hand = Hand::new(&world, side);
        let unexplained =
            seen.iter().map(|&point| hand.distance(point).abs().min(MAX_POINT_ERROR)).sum::<f32>()
                / seen.len().max(1) as f32;
        let protruding =
            hand.outer_joints().map(|joint| (field.sample(joint) + 0.003).max(0.0)).sum::<f32>() / 15.0;
        let twist = bodycast_model::limits::angles(side.hand(), turn).x / std::f32::consts::FRAC_PI_2;
        unexplained + 0.5 * protruding + TWIST_COST * twist * twist
    };
    let fit_error = |turn: Quat, curl: f32| sized_fit_error(skeleton, turn, curl);
    let along = Vec3::x() * side.sign();
    let toward = bodycast_model::math::mean(seen.iter().copied())
        .map_or(along, |middle| unit_or(forearm.inverse() * (middle - wrist.origin()), along));
    let swing = Quat::from_scaled_axis(arc(along, toward).scaled_axis().cap_magnitude(WRIST_BEND));
    let starts = (0..TWISTS * CURLS.len()).into_par_iter().map(|trial| {
        let twist = ((trial % TWISTS) as f32 / TWISTS as f32 - 0.5) * std::f32::consts::TAU;
        descend(swing * Quat::from_scaled_axis(Vec3::x() * twist), CURLS[trial / TWISTS], &fit_error)
    });
    let best = starts.min_by(|a, b| a.fit_error.total_cmp(&b.fit_error)).expect("there are trials");
    let sizes = SIZES.map(|size| {
        let mut resized = skeleton.clone();
        for bone in Bone::all().filter(|bone| bone.is_finger() && bone.is_under(side.hand())) {
            resized.offsets[bone] *= size;
        }
        let fit = descend(best.turn, best.curl, &|turn, curl| sized_fit_error(&resized, turn, curl));
        (fit, resized)
    });
    let (best, resized) = sizes
        .into_iter()
        .min_by(|(a, _), (b, _)| a.fit_error.total_cmp(&b.fit_error))
        .expect("there are sizes");
    *pose = posed(best.turn, best.curl);
    *skeleton = resized;
    pose.twist_forearm_with_hand(side);
}

/// Bends the wrist in ever smaller steps while that helps.
fn descend(mut turn: Quat, curl: f32, fit_error: &impl Fn(Quat, f32) -> f32) -> HandFit {
    let mut least = fit_error(turn, curl);
    for step in [0.2, 0.1, 0.05] {
        for axis in [Vec3::y(), -Vec3::y(), Vec3::z(), -Vec3::z()] {
            let trial = turn * Quat::from_scaled_axis(axis * step);
            let cost = fit_error(trial, curl);
            if cost < least {
                turn = trial;
                least = cost;
            }
        }
    }
    HandFit { fit_error: least, turn, curl }
}

pub struct Graft {
    hand: Hand,
    side: Side,
    wrist: Vec3,
    /// From the elbow through the wrist.
    onward: Vec3,
    length: f32,
}

impl Graft {
    pub fn new(bind: &PerBone<Rigid>, side: Side) -> Self {
        let at = |bone: Bone| bind[bone].origin();
        let wrist = at(side.hand());
        let length = 2.0 * (at(side.finger(Finger::Middle)[0]) - at(side.hand())).norm();
        let onward = (wrist - at(side.lower_arm())).normalize()
            + 0.5 * (bind[side.hand()].rotation * Vec3::x() * side.sign());
        Self { hand: Hand::new(bind, side), side, wrist, onward: onward.normalize(), length }
    }

    /// From 0 to 1, how far a point of the finished surface is the generated hand's.
    pub fn share_at(&self, point: Vec3) -> f32 {
        let past = smoothstep(-0.005, 0.025, (point - self.wrist).dot(&self.onward));
        if past > 0.0 { past * smoothstep(0.006, 0.003, self.hand.distance(point)) } else { 0.0 }
    }

    pub fn apply(&self, field: &mut Field, mannequin: &Mannequin) {
        let gap = 2.0 * field.cell;
        let near =
            |point: Vec3| (point - self.wrist - self.onward * 0.45 * self.length).norm() - 0.85 * self.length;
        field.update_near(near, |point, scanned| {
            let past = (point - self.wrist).dot(&self.onward);
            let hand = self.hand.distance(point);
            if scanned > 0.015 {
                return scanned.min(hand);
            }
            let others = [BodyPart::Trunk, BodyPart::Leg(Side::Left), BodyPart::Leg(Side::Right)]
                .map(|part| mannequin.distance_to(part, point));
            if mannequin.distance_to(BodyPart::Arm(self.side), point)
                < others.into_iter().fold(f32::MAX, f32::min)
                || hand < gap / 2.0
            {
                // The scanned arm narrows onto the hand's wrist; a sleeve ends in a cuff.
                let stump = smooth_max(scanned, past - 0.004, 0.012);
                smooth_min(stump, hand, 0.012 * smoothstep(0.035, 0.01, past) + 1e-5).min(scanned.max(0.02))
            } else {
                scanned.max(gap - hand).min(hand)
            }
        });
    }
}
