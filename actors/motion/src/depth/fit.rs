//! Articulated closest-point fitting, kept out of the space that the camera saw to be empty.
//!
//! After Ganapathi, Plagemann, Koller and Thrun, "Real-Time Human Pose Tracking from Range Data" (2012).

use bodycast_geometry::OrientedPoint;
use bodycast_model::math::{across, nearest_on_segment};
use bodycast_model::{Bone, PerBone, Rigid, RigidExt, Side, Vec3};

use super::body::{Body, Spot};
use super::cloud::Cloud;
use super::nearest::Nearest;
use super::solver::Pulls;
use super::stance::Stance;

/// Metres. A smaller miss costs as its square, and a larger one in proportion.
const NOISE: f32 = 0.01;
/// Metres beyond which a point no longer pulls.
const REACH: f32 = 0.2;
/// Metres beyond which a point costs no more.
const WORST_MISS: f32 = 0.1;
/// Metres along the skin that a point may lie from the nearest spot, merely because spots are sparse.
const SLACK: f32 = 0.025;
/// Metres within which a point counts as explained.
pub const EXPLAINED: f32 = 0.03;
/// A step this small ends the fitting.
const SETTLED: f32 = 0.02;
/// As a share of the height, about half the depth of a trunk.
const TRUNK_RADIUS: f32 = 0.065;
/// As a share of the height.
const LEG_WIDTH: f32 = 0.05;
/// How many points' worth of push keeps a limb out of the body or the floor.
const SOLIDITY: f32 = 6.0;

#[derive(Clone)]
pub struct Fit {
    pub stance: Stance,
    /// Of the misses and the pose's strain together.
    pub cost: f32,
    /// For each of the cloud's points, the bone that it lies on.
    pub owners: Vec<Option<Bone>>,
    /// For each bone, how many of its spots lie in empty space.
    pub astray: PerBone<u16>,
    spots: usize,
}

impl Fit {
    /// `start` is also where the body is expected to be.
    pub fn new(body: &Body, cloud: &Cloud<'_>, start: Stance, most_steps: usize) -> Self {
        let mut fit =
            Self { stance: start, cost: 0.0, owners: Vec::new(), astray: PerBone::from_fn(|_| 0), spots: 0 };
        let mut spots = Vec::new();
        for step in 0..=most_steps {
            let world = body.forward_kinematics(&fit.stance);
            body.facing(&world, cloud.eye(), &mut spots);
            let mut pulls = Pulls::about(fit.stance.hips);
            fit.cost = fit.stance.strain(&body.rest)
                + fit.pull_onto_points(&spots, cloud, &mut pulls)
                + fit.pull_out_of_space(&spots, cloud, &mut pulls)
                + keep_solid(body, &world, cloud.has_floor, &mut pulls);
            if step == most_steps || pulls.step(&world, &mut fit.stance, &start, &body.rest) < SETTLED {
                break;
            }
        }
        fit
    }

    /// From 0 to 1: the share of the points that lie on the body, less the share of the body that lies in empty space.
    pub fn quality(&self) -> f32 {
        let astray = self.astray.0.iter().sum::<u16>();
        self.owners.iter().flatten().count() as f32 / self.owners.len().max(1) as f32
            - f32::from(astray) / self.spots.max(1) as f32
    }

    fn pull_onto_points(&mut self, spots: &[Spot], cloud: &Cloud<'_>, pulls: &mut Pulls) -> f32 {
        let oriented = |spot: &Spot| OrientedPoint { position: spot.position, normal: spot.normal };
        let skin = Nearest::new(spots.iter().map(oriented).collect());
        let mut cost = 0.0;
        self.owners.clear();
        for &OrientedPoint { position: point, normal } in &cloud.points.all {
            let Some(Spot { position, normal, bone }) =
                skin.to(point, normal, REACH).map(|index| spots[index])
            else {
                self.owners.push(None);
                cost += WORST_MISS;
                continue;
            };
            let out = (point - position).dot(&normal);
            let along = across(point - position, normal);
            let slid = (along.norm() - SLACK).max(0.0);
            let miss = (out * out + slid * slid + NOISE * NOISE).sqrt();
            pulls.add(bone, position, normal, out, weight_of(miss));
            if slid > 0.0 {
                pulls.add(bone, position, along.normalize(), slid, weight_of(miss));
            }
            self.owners.push((miss < EXPLAINED).then_some(bone));
            cost += (miss - NOISE).min(WORST_MISS);
        }
        cost
    }

    fn pull_out_of_space(&mut self, spots: &[Spot], cloud: &Cloud<'_>, pulls: &mut Pulls) -> f32 {
        const MARGIN: f32 = 0.015;
        let mut cost = 0.0;
        self.astray = PerBone::from_fn(|_| 0);
        self.spots = spots.len();
        for spot in
            spots.iter().filter(|spot| spot.position.y > 0.05 && cloud.sees_past(spot.position, MARGIN))
        {
            let nearest = cloud.points.to(spot.position, spot.normal, 2.0 * REACH);
            let gap = nearest.map_or(Vec3::y(), |index| cloud.points.all[index].position - spot.position);
            let miss = (gap.norm() - MARGIN).max(1e-3);
            if nearest.is_some() {
                pulls.add(spot.bone, spot.position, gap.normalize(), miss, weight_of(miss.hypot(NOISE)));
            }
            if miss > 0.015 {
                self.astray[spot.bone] += 1;
            }
            cost += miss.min(WORST_MISS);
        }
        cost
    }
}

#[inline]
fn weight_of(miss: f32) -> f32 {
    1.0 / miss.max(miss * miss / WORST_MISS)
}

/// A limb that the camera cannot see could otherwise hide inside the body, or under the floor.
fn keep_solid(body: &Body, world: &PerBone<Rigid>, has_floor: bool, pulls: &mut Pulls) -> f32 {
    let at = |bone: Bone| world[bone].origin();
    let mut cost = 0.0;
    let mut push = |bone: Bone, point: Vec3, away: Vec3, depth: f32| {
        if let Some(away) = away.try_normalize(1e-6).filter(|_| depth > 0.0) {
            pulls.add(bone, point, away, depth, SOLIDITY / depth.hypot(NOISE));
            cost += SOLIDITY * (depth.hypot(NOISE) - NOISE);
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
