//! Which way is up in a file of bones: the way its body stands, unless its floor says otherwise.
//!
//! The rest pose may have another up than the motion, and a clip may begin lying down or in a handstand.

use bodycast_model::{Bone, Rigid, RigidExt, Side, Vec3};

use crate::humanoid::Mapping;

/// As many frames as are looked at, spread over the clip.
pub const SAMPLES: usize = 60;
/// Where the lowest joint of a body that touches a floor is, in leg lengths above it.
const TOUCHING: std::ops::Range<f32> = -0.16..0.24;
/// Even lying hips are this many leg lengths above it.
const LOWEST_HIPS: f32 = 0.05;

/// Where the hips of someone on a bed are, and how far they may lift them, in leg lengths.
const BED: std::ops::Range<f32> = 0.2..1.4;
const BRIDGE: f32 = 0.35;

pub fn nearest_axis(direction: Vec3) -> Vec3 {
    Vec3::ith(direction.iamax(), direction[direction.iamax()].signum())
}

/// Frames from all through a clip, each with every node's place in the file's space.
pub struct Survey<'a> {
    pub mapping: &'a Mapping,
    /// Never empty.
    pub frames: Vec<Vec<Rigid>>,
    pub leg_length: f32,
}

impl Survey<'_> {
    pub fn up(&self, rest: &[Rigid]) -> Vec3 {
        let at_first = nearest_axis(self.feet_to_head(&self.frames[0]));
        let mostly = nearest_axis(self.frames.iter().map(|world| self.feet_to_head(world)).sum());
        if [at_first, mostly] == [Vec3::y(); 2] {
            return Vec3::y();
        }
        let at_rest = nearest_axis(self.feet_to_head(rest));
        let candidates = [mostly, at_first, Vec3::y(), at_rest];
        let floored = candidates.into_iter().find(|&up| up.sum() > 0.0 && self.has_floor(up, up, 0.6));
        let is_lying = self.is_on_bed(at_rest) && self.up_of_path(at_first) == at_first;
        floored.unwrap_or(if is_lying { at_rest } else { at_first })
    }

    /// The axis on which the hips' position has its height. Converters turn the body and forget its path.
    pub fn up_of_path(&self, up: Vec3) -> Vec3 {
        let is_height = |&axis: &Vec3| axis != up.abs() && self.has_floor(up, axis, 0.9);
        let other = [Vec3::y(), Vec3::z()].into_iter().find(is_height);
        other.filter(|_| !self.has_floor(up, up, 0.6)).unwrap_or(up)
    }

    /// Whether the hips keep to one height above zero, at which a bed or a plinth could be.
    fn is_on_bed(&self, up: Vec3) -> bool {
        let height = |world: &Vec<Rigid>| self.at(world, Bone::HIPS).dot(&up) / self.leg_length;
        let first = height(&self.frames[0]);
        BED.contains(&first) && self.frames.iter().all(|world| (height(world) - first).abs() < BRIDGE)
    }

    /// Whether the body touches a floor at zero for this share of the time.
    fn has_floor(&self, up: Vec3, up_of_path: Vec3, share: f32) -> bool {
        let touches = |world: &&Vec<Rigid>| {
            let hips = self.at(world, Bone::HIPS);
            let joints = Bone::body().filter_map(|bone| Some(world[self.mapping[bone]?].origin()));
            let below = joints.map(|joint| (hips - joint).dot(&up)).fold(0.0, f32::max);
            let height = hips.dot(&up_of_path);
            height > LOWEST_HIPS * self.leg_length && TOUCHING.contains(&((height - below) / self.leg_length))
        };
        self.frames.iter().filter(touches).count() as f32 >= share * self.frames.len() as f32
    }

    fn at(&self, world: &[Rigid], bone: Bone) -> Vec3 {
        self.mapping[bone].map_or(Vec3::zeros(), |node| world[node].origin())
    }

    fn feet_to_head(&self, world: &[Rigid]) -> Vec3 {
        let [left, right] = Side::BOTH.map(|side| self.at(world, side.foot()));
        self.at(world, Bone::HEAD) - (left + right) / 2.0
    }
}
