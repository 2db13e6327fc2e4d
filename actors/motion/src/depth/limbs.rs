//! Finds a limb that the fit has lost, by trying many poses of it against the points that nothing else explains.

use bodycast_model::math::nearest_on_segment;
use bodycast_model::{Bone, RigidExt, Side, Vec3, limits};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::body::BodyModel;
use super::cloud::PointCloud;
use super::fit::Fit;
use super::pose_params::{PoseParams, prior_cost_of};

const POSES: usize = 1200;
const MAX_POINTS: usize = 40;
/// So many unexplained points in reach, or samples in empty space, are worth a search.
const SUSPICIOUS: usize = 6;
/// Metres from a limb's surface within which a point speaks for it. It covers the gaps between the poses.
const BLUR: f32 = 0.13;

/// A point of the cloud that the limb might explain.
struct Target {
    /// Where the limb's axis would then pass.
    core: Vec3,
    weight: f32,
}

struct LimbPose {
    /// Of the upper and the lower bone.
    angles: [Vec3; 2],
    /// The middle joint and the tip, in the space of the bone that the limb hangs from.
    ends: [Vec3; 2],
    prior_cost: f32,
}

pub struct LimbSearch {
    /// Upper, lower and last.
    bones: [Bone; 3],
    radius: f32,
    length: f32,
    poses: Vec<LimbPose>,
}

impl LimbSearch {
    pub fn all_of(body: &BodyModel) -> Vec<Self> {
        let arm = |side: Side| Self::new(body, [side.upper_arm(), side.lower_arm(), side.hand()], 0.04, 1.5);
        let leg = |side: Side| Self::new(body, [side.upper_leg(), side.lower_leg(), side.foot()], 0.06, 1.0);
        Side::BOTH.map(arm).into_iter().chain(Side::BOTH.map(leg)).collect()
    }

    /// `overhang` lengthens the lower bone to take in a hand.
    fn new(body: &BodyModel, bones: [Bone; 3], radius: f32, overhang: f32) -> Self {
        let [root, upper, lower] = bones.map(|bone| body.rig.skeleton.offsets[bone]);
        let mut random = StdRng::seed_from_u64(0);
        let pose = |_| {
            let mut angles = [bones[0], bones[1]].map(|bone| {
                let (low, high) = limits::range(bone);
                low + (high - low).map(|span| span * random.random::<f32>())
            });
            // The lower joint is a hinge.
            let (low, high) = limits::range(bones[1]);
            let hinge = (0..3)
                .filter(|&axis| axis != limits::twist_axis(bones[1]))
                .max_by_key(|&axis| (high - low)[axis].to_bits());
            angles[1] = hinge.map_or(angles[1], |axis| Vec3::ith(axis, angles[1][axis]));
            let turns = [0, 1].map(|slot| limits::rotation(bones[slot], angles[slot]));
            let middle = root + turns[0] * upper;
            let prior_cost = (0..2).map(|slot| prior_cost_of(bones[slot], angles[slot], &body.rest)).sum();
            LimbPose { angles, ends: [middle, middle + turns[0] * turns[1] * lower * overhang], prior_cost }
        };
        let mut poses: Vec<LimbPose> = (0..POSES).map(pose).collect();
        poses.sort_by(|a, b| a.prior_cost.total_cmp(&b.prior_cost));
        Self { bones, radius, length: upper.norm() + lower.norm() * overhang + 2.0 * radius, poses }
    }

    /// How much speaks against the limb as it is fitted, if enough does to search.
    pub fn suspicion(&self, body: &BodyModel, cloud: &PointCloud<'_>, fit: &Fit) -> Option<usize> {
        let root = body.forward_kinematics(&fit.params)[self.bones[0]].origin();
        let owned = cloud.points.all.iter().zip(&fit.owners);
        let stray = owned
            .filter(|(point, owner)| owner.is_none() && (point.position - root).norm() < self.length)
            .count();
        Some(stray + 2 * self.bones.iter().map(|&bone| usize::from(fit.in_free_space[bone])).sum::<usize>())
            .filter(|&count| count >= SUSPICIOUS)
    }

    /// The same pose with this limb in its most promising pose. `attempt` varies which poses are tried.
    pub fn propose(&self, body: &BodyModel, cloud: &PointCloud<'_>, fit: &Fit, attempt: usize) -> PoseParams {
        let world = body.forward_kinematics(&fit.params);
        let parent = world[self.bones[0].parent().unwrap_or(Bone::HIPS)];
        let root = world[self.bones[0]].origin();
        let targets = cloud.points.all.iter().zip(&fit.owners).filter_map(|(point, owner)| {
            let weight = match owner {
                None => 1.0,
                Some(bone) if bone.is_under(self.bones[0]) => 0.4,
                Some(_) => return None,
            };
            let core = point.position - point.normal * self.radius;
            ((point.position - root).norm() < self.length).then_some(Target { core, weight })
        });
        let targets: Vec<Target> = targets.collect();
        let skip = targets.len() / MAX_POINTS + 1;
        let score = |pose: &LimbPose| {
            let [middle, tip] = pose.ends.map(|end| parent.apply(end));
            let along =
                [root.lerp(&middle, 0.6), middle, middle.lerp(&tip, 0.33), middle.lerp(&tip, 0.66), tip];
            let in_free_space = along.iter().filter(|&&point| cloud.sees_past(point, 0.05)).count();
            let explained = targets.iter().step_by(skip).map(|&Target { core, weight }| {
                let gap =
                    |start: Vec3, end: Vec3| (nearest_on_segment(core, start, end) - core).norm_squared();
                weight * (1.0 - gap(root, middle).min(gap(middle, tip)) / (BLUR * BLUR)).max(0.0)
            });
            explained.sum::<f32>() * skip as f32 - 5.0 * in_free_space as f32 - 6.0 * pose.prior_cost
        };
        let tried = self.poses.iter().skip(attempt % 2).step_by(2).map(|pose| (score(pose), pose));
        let mut params = fit.params;
        if let Some((_, best)) = tried.max_by(|a, b| a.0.total_cmp(&b.0)) {
            self.bones
                .into_iter()
                .zip([best.angles[0], best.angles[1], Vec3::zeros()])
                .for_each(|(bone, angles)| params.set(bone, angles));
        }
        params
    }
}
