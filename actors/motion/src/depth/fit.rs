//! Articulated closest-point fitting, kept out of the space that the camera saw to be empty.
//!
//! After Ganapathi, Plagemann, Koller and Thrun, "Real-Time Human Pose Tracking from Range Data" (2012).

use bodycast_geometry::OrientedPoint;
use bodycast_model::math::{across, nearest_on_segment};
use bodycast_model::{Bone, PerBone, Rigid, RigidExt, Side, Vec3};

use super::body::{BodyModel, SkinSample};
use super::cloud::PointCloud;
use super::point_grid::PointGrid;
use super::pose_params::PoseParams;
use super::solver::NormalEquations;

/// Metres. A smaller residual costs as its square, and a larger one in proportion.
const NOISE: f32 = 0.01;
/// Metres beyond which a point no longer pulls.
const REACH: f32 = 0.2;
/// Metres beyond which a point costs no more.
const MAX_RESIDUAL: f32 = 0.1;
/// Metres along the skin that a point may lie from the nearest sample, merely because samples are sparse.
const SLACK: f32 = 0.025;
/// Metres within which a point counts as explained.
pub const EXPLAINED: f32 = 0.03;
/// A step this small ends the fitting.
const CONVERGED: f32 = 0.02;
/// As a share of the height, about half the depth of a trunk.
const TRUNK_RADIUS: f32 = 0.065;
/// As a share of the height.
const LEG_WIDTH: f32 = 0.05;
/// How many points' worth of push keeps a limb out of the body or the floor.
const COLLISION_WEIGHT: f32 = 6.0;

#[derive(Clone)]
pub struct Fit {
    pub params: PoseParams,
    /// Of the residuals and the pose prior together.
    pub cost: f32,
    /// For each of the cloud's points, the bone that it lies on.
    pub owners: Vec<Option<Bone>>,
    /// For each bone, how many of its samples lie in empty space.
    pub in_free_space: PerBone<u16>,
    samples: usize,
}

impl Fit {
    /// `start` is also where the body is expected to be.
    pub fn new(body: &BodyModel, cloud: &PointCloud<'_>, start: PoseParams, most_steps: usize) -> Self {
        let mut fit = Self {
            params: start,
            cost: 0.0,
            owners: Vec::new(),
            in_free_space: PerBone::from_fn(|_| 0),
            samples: 0,
        };
        let mut samples = Vec::new();
        for step in 0..=most_steps {
            let world = body.forward_kinematics(&fit.params);
            body.facing(&world, cloud.eye(), &mut samples);
            let mut equations = NormalEquations::about(fit.params.hips);
            fit.cost = fit.params.prior_cost(&body.rest)
                + fit.add_data_terms(&samples, cloud, &mut equations)
                + fit.add_free_space_terms(&samples, cloud, &mut equations)
                + add_collision_terms(body, &world, cloud.has_floor, &mut equations);
            if step == most_steps || equations.step(&world, &mut fit.params, &start, &body.rest) < CONVERGED {
                break;
            }
        }
        fit
    }

    /// From 0 to 1: the share of the points that lie on the body, less the share of the body that lies in empty space.
    pub fn quality(&self) -> f32 {
        let in_free_space = self.in_free_space.0.iter().sum::<u16>();
        self.owners.iter().flatten().count() as f32 / self.owners.len().max(1) as f32
            - f32::from(in_free_space) / self.samples.max(1) as f32
    }

    fn add_data_terms(
        &mut self,
        samples: &[SkinSample],
        cloud: &PointCloud<'_>,
        equations: &mut NormalEquations,
    ) -> f32 {
        let oriented =
            |sample: &SkinSample| OrientedPoint { position: sample.position, normal: sample.normal };
        let skin = PointGrid::new(samples.iter().map(oriented).collect());
        let mut cost = 0.0;
        self.owners.clear();
        for &OrientedPoint { position: point, normal } in &cloud.points.all {
            let Some(SkinSample { position, normal, bone }) =
                skin.nearest(point, normal, REACH).map(|index| samples[index])
            else {
                self.owners.push(None);
                cost += MAX_RESIDUAL;
                continue;
            };
            let out = (point - position).dot(&normal);
            let along = across(point - position, normal);
            let slid = (along.norm() - SLACK).max(0.0);
            let residual = (out * out + slid * slid + NOISE * NOISE).sqrt();
            equations.add(bone, position, normal, out, weight_of(residual));
            if slid > 0.0 {
                equations.add(bone, position, along.normalize(), slid, weight_of(residual));
            }
            self.owners.push((residual < EXPLAINED).then_some(bone));
            cost += (residual - NOISE).min(MAX_RESIDUAL);
        }
        cost
    }

    fn add_free_space_terms(
        &mut self,
        samples: &[SkinSample],
        cloud: &PointCloud<'_>,
        equations: &mut NormalEquations,
    ) -> f32 {
        const MARGIN: f32 = 0.015;
        let mut cost = 0.0;
        self.in_free_space = PerBone::from_fn(|_| 0);
        self.samples = samples.len();
        for sample in samples
            .iter()
            .filter(|sample| sample.position.y > 0.05 && cloud.sees_past(sample.position, MARGIN))
        {
            let nearest = cloud.points.nearest(sample.position, sample.normal, 2.0 * REACH);
            let gap = nearest.map_or(Vec3::y(), |index| cloud.points.all[index].position - sample.position);
            let residual = (gap.norm() - MARGIN).max(1e-3);
            if nearest.is_some() {
                equations.add(
                    sample.bone,
                    sample.position,
                    gap.normalize(),
                    residual,
                    weight_of(residual.hypot(NOISE)),
                );
            }
            if residual > 0.015 {
                self.in_free_space[sample.bone] += 1;
            }
            cost += residual.min(MAX_RESIDUAL);
        }
        cost
    }
}

#[inline]
fn weight_of(residual: f32) -> f32 {
    1.0 / residual.max(residual * residual / MAX_RESIDUAL)
}

/// A limb that the camera cannot see could otherwise hide inside the body, or under the floor.
fn add_collision_terms(
    body: &BodyModel,
    world: &PerBone<Rigid>,
    has_floor: bool,
    equations: &mut NormalEquations,
) -> f32 {
    let at = |bone: Bone| world[bone].origin();
    let mut cost = 0.0;
    let mut push = |bone: Bone, point: Vec3, away: Vec3, depth: f32| {
        if let Some(away) = away.try_normalize(1e-6).filter(|_| depth > 0.0) {
            equations.add(bone, point, away, depth, COLLISION_WEIGHT / depth.hypot(NOISE));
            cost += COLLISION_WEIGHT * (depth.hypot(NOISE) - NOISE);
        }
    };
    for side in Side::BOTH {
        let mut keep_off = |end: Bone, (start, finish): (Bone, Bone), radius: f32| {
            let away = at(end) - nearest_on_segment(at(end), at(start), at(finish));
            push(end.parent().unwrap_or(end), at(end), away, radius * body.height - away.norm());
        };
        for end in [side.lower_arm(), side.hand()] {
            keep_off(end, (Bone::HIPS, Bone::UPPER_CHEST), TRUNK_RADIUS + 0.015);
        }
        let other = side.other();
        keep_off(side.lower_leg(), (other.upper_leg(), other.lower_leg()), LEG_WIDTH);
        keep_off(side.foot(), (other.lower_leg(), other.foot()), 0.8 * LEG_WIDTH);
        for end in [side.foot(), side.toes()].into_iter().filter(|_| has_floor) {
            push(side.foot(), at(end), Vec3::y(), 0.8 * body.rig.skeleton.rest_position(end).y - at(end).y);
        }
    }
    cost
}
