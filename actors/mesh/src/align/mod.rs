//! Brings every view into the pose in which the person stood for the front one.
//!
//! Each view moves as fifteen rigid segments joined by springs: stiff at first, so that it moves as a
//! whole, then slack, so that an arm or the head can follow on its own. [`Warp`] blends the segments.

mod segments;
mod solver;
mod terms;
mod warp;

use std::f32::consts::PI;

use bodycast_geometry::Mannequin;
use bodycast_model::math::nalgebra::Matrix3;
use bodycast_model::math::{mean, median};
use bodycast_model::{Joint, Quat, Rigid, RigidExt, Side, TrackedBody, Vec3};
use rayon::prelude::*;

use self::segments::Segments;
pub use self::segments::{PlacedView, SEGMENT_COUNT, SEGMENTS, segment_of};
use self::solver::NormalEquations;
pub use self::warp::Warp;
use crate::view::DepthView;
use crate::{Flaw, ScanError};

struct Round {
    /// Of the joints.
    stiffness: f32,
    /// How far it looks for a match.
    reach: f32,
}

const ROUNDS: [Round; 6] = [
    Round { stiffness: 100.0, reach: 0.12 },
    Round { stiffness: 30.0, reach: 0.06 },
    Round { stiffness: 3.0, reach: 0.06 },
    Round { stiffness: 1.0, reach: 0.04 },
    Round { stiffness: 1.0, reach: 0.025 },
    Round { stiffness: 1.0, reach: 0.018 },
];
const STEPS_PER_ROUND: usize = 4;
/// Passes in which every view adjusts to all the others.
const SWEEPS: usize = 10;
/// The least share of the back's outline that must find the front's.
const MIN_OUTLINE_MATCHED: f32 = 0.45;
/// The least share of a further view's points that must lie on the others' surfaces.
const MIN_OVERLAP: f32 = 0.5;

/// How many agreeing points it takes to make up for one that a view would carve away.
const CUT_PENALTY: f32 = 4.0;

pub struct Aligned {
    /// Front, back, then those others that could be placed.
    pub views: Vec<PlacedView>,
    /// The median distance between the front's and the back's outlines.
    pub outline_gap: f32,
}

/// `mannequin` stands in the body's space, in the front view's pose.
pub fn align(
    views: Vec<DepthView>,
    body_from_front: Rigid,
    mannequin: &Mannequin,
) -> Result<Aligned, ScanError> {
    let segments = Segments::new(mannequin);
    let mut views = views.into_iter();
    let (Some(front), Some(back)) = (views.next(), views.next()) else {
        unreachable!("the scanner gathers a front and a back")
    };
    let front = PlacedView::new(front, body_from_front, &segments);
    let start = first_guess_of_back(&front, &back, mannequin);
    let mut back = PlacedView::new(back, start, &segments);
    iterate(&mut back, &segments, &ROUNDS, |equations, back, reach| {
        terms::outlines(equations, back, &front, reach);
        terms::skeletons(equations, back, &front);
        terms::surfaces(equations, back, &[&front], reach.min(0.02));
    });
    let gaps = terms::outlines(&mut NormalEquations::new(&segments), &back, &front, 0.02);
    if (gaps.len() as f32) < MIN_OUTLINE_MATCHED * back.view.rim.len() as f32 {
        return Err(Flaw::ViewsDisagree.of(&back.view.name));
    }

    let mut placed = vec![front, back];
    let mut others: Vec<DepthView> = views.collect();
    // Those nearest to square on overlap the front or back most, and then support the side views.
    others.sort_by(|a, b| a.yaw.sin().abs().total_cmp(&b.yaw.sin().abs()));
    for view in others {
        placed.extend(place_among(view, &placed, &segments, mannequin));
    }
    let sweeps = if placed.len() > 2 { SWEEPS } else { 0 };
    for _ in 0..sweeps {
        for index in 1..placed.len() {
            let (before, rest) = placed.split_at_mut(index);
            let (moving, after) = rest.split_first_mut().expect("the index is in range");
            let others: Vec<&PlacedView> = before.iter().chain(after.iter()).collect();
            step(moving, &segments, 1.0, |equations, moving| {
                terms::surfaces(equations, moving, &others, 0.015);
                terms::outlines(equations, moving, others[0], 0.018);
            });
        }
    }
    Ok(Aligned { views: placed, outline_gap: median(gaps).unwrap_or(0.0) })
}

fn step(
    moving: &mut PlacedView,
    segments: &Segments,
    stiffness: f32,
    add_terms: impl FnOnce(&mut NormalEquations, &PlacedView),
) {
    let mut equations = NormalEquations::new(segments);
    terms::joints(&mut equations, moving, segments, stiffness);
    terms::floor(&mut equations, moving, segments);
    add_terms(&mut equations, moving);
    equations.apply_to(moving);
}

fn iterate(
    moving: &mut PlacedView,
    segments: &Segments,
    rounds: &[Round],
    add_terms: impl Fn(&mut NormalEquations, &PlacedView, f32),
) {
    for &Round { stiffness, reach } in rounds {
        for _ in 0..STEPS_PER_ROUND {
            step(moving, segments, stiffness, |equations, moving| add_terms(equations, moving, reach));
        }
        moving.relabel(segments);
    }
}

/// A keyframe's yaw may be out by a half turn, or from the side by a good deal, so several are tried.
fn place_among(
    view: DepthView,
    placed: &[PlacedView],
    segments: &Segments,
    mannequin: &Mannequin,
) -> Option<PlacedView> {
    let others: Vec<&PlacedView> = placed.iter().collect();
    let surfaces = |equations: &mut NormalEquations, moving: &PlacedView, reach: f32| {
        terms::surfaces(equations, moving, &others, reach);
    };
    let overlap =
        |moving: &PlacedView| terms::surfaces(&mut NormalEquations::new(segments), moving, &others, 0.012);
    let view = std::sync::Arc::new(view);
    let trials = [0.0, -0.35, 0.35, PI, PI - 0.35, PI + 0.35].into_par_iter().map(|error| {
        let mut trial =
            PlacedView::new(view.clone(), upright_guess(&view, view.yaw + error, mannequin), segments);
        trial.stride = 6;
        iterate(&mut trial, segments, &ROUNDS[..3], surfaces);
        // A body is much the same from the front and from behind, but for its face and its toes.
        let cut = trial.share_cut_from(&others[..2], 0.012);
        (overlap(&trial) - CUT_PENALTY * cut, trial)
    });
    let (_, mut best) = trials.max_by(|a, b| a.0.total_cmp(&b.0))?;
    best.stride = 1;
    iterate(&mut best, segments, &ROUNDS[2..], surfaces);
    (overlap(&best) > MIN_OVERLAP).then_some(best)
}

/// Turns the view by `yaw` and puts the middle of the trunk that it sees on the mannequin's.
fn upright_guess(view: &DepthView, yaw: f32, mannequin: &Mannequin) -> Rigid {
    let spine = mannequin.capsules[bodycast_model::Bone::SPINE.index()];
    let belly: Vec<Vec3> = view
        .points_in(&view.level_from_camera)
        .into_iter()
        .map(|point| point.position)
        .filter(|point| (point.y - spine.start.y).abs() < 0.1)
        .collect();
    let middle = |axis: usize| median(belly.iter().map(|point| point[axis])).unwrap_or(0.0);
    let axis = Vec3::new(middle(0), 0.0, middle(2) - 0.85 * spine.radius);
    let turn = Quat::from_scaled_axis(Vec3::y() * -yaw);
    Rigid::at(Vec3::new(spine.start.x, 0.0, spine.start.z) - turn * axis, turn) * view.level_from_camera
}

fn first_guess_of_back(front: &PlacedView, back: &DepthView, mannequin: &Mannequin) -> Rigid {
    match front.view.skeleton.zip(back.skeleton) {
        Some((seen, behind)) => {
            fit_skeletons(&behind, &seen.map(|joint| front.body_from_camera[0].apply(joint)))
        }
        None => upright_guess(back, back.yaw, mannequin),
    }
}

/// Kabsch's rotation (1976) between the joints that trackers place alike from both sides.
fn fit_skeletons(from: &TrackedBody, to: &TrackedBody) -> Rigid {
    let steady = [Joint::Shoulder, Joint::Elbow, Joint::Hip, Joint::Knee, Joint::Ankle]
        .map(|joint| Side::BOTH.map(joint));
    let joints =
        || steady.as_flattened().iter().copied().chain([Joint::SpineMid, Joint::SpineShoulder, Joint::Neck]);
    let [source, target] = [from, to].map(|body| mean(joints().map(|joint| body[joint])).unwrap_or_default());
    let scatter: Matrix3<f32> =
        joints().map(|joint| (to[joint] - target) * (from[joint] - source).transpose()).sum();
    let half_turn = Quat::from_scaled_axis(Vec3::z() * PI);
    let turn = Quat::from_matrix_eps(&scatter, 1e-6, 200, half_turn);
    Rigid::at(target - turn * source, turn)
}
