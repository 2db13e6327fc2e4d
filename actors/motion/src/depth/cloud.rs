//! Which of a depth frame's points are the person.

use bodycast_geometry::{Floor, OrientedPoint, regions};
use bodycast_model::math::{aim, bounds, median, nearest_on_segment, unit_or};
use bodycast_model::{Bone, Frame, PerBone, Plane, Rigid, RigidExt, Vec3};

use super::point_grid::PointGrid;

/// Radians between the pixels that are looked at: two centimetres at a usual distance.
const SPACING: f32 = 0.0085;
const MAX_POINTS: usize = 1100;
/// Neighbours further apart than this share of their depth are on different things.
const DEPTH_STEP: f32 = 0.03;
/// Metres from the expected bones within which a thing is taken for part of the person.
const NEAR: f32 = 0.35;
/// The same for the points of a thing that reaches far beyond them, such as a wall that they lean on.
const TOUCHING: f32 = 0.16;
/// Metres within which a reading is the room as it was seen before.
const UNCHANGED: f32 = 0.04;
/// As a share of their height, the lowest that someone who sits holds their head above the floor.
const LOWEST_HEAD: f32 = 0.62;

type Region = Vec<(usize, usize)>;

/// The level space: the origin is on the floor under the camera, which looks along -Z.
pub struct Environment {
    pub level_from_camera: Rigid,
    floor: Option<Floor>,
    /// False also when the level plane is a desk.
    pub has_floor: bool,
    /// The depths of what has been seen to be apart from the person.
    background: Plane<f32>,
}

impl Environment {
    /// `height` is that of the person.
    pub fn find(frame: &Frame, height: f32) -> Self {
        let floor = Floor::find(frame);
        let up = floor.map_or(-Vec3::y(), |floor| floor.up);
        let lift = floor.map_or(1.0, |floor| floor.camera_height);
        let level_from_camera = Rigid::at(Vec3::y() * lift, aim((up, -Vec3::z()), (Vec3::y(), Vec3::z())));
        let environment = Self {
            level_from_camera,
            floor,
            has_floor: floor.is_some(),
            background: Plane::filled(0, 0, 0.0),
        };
        let is_underfoot = Segmentation::new(frame, &environment)
            .candidates()
            .iter()
            .any(|candidate| candidate.top > LOWEST_HEAD * height);
        Self { has_floor: environment.has_floor && is_underfoot, ..environment }
    }

    /// Remembers what is not the person, so that a chair is not taken for a limb when they come near it.
    pub fn learn(&mut self, segmentation: &Segmentation<'_>, cloud: &PointCloud<'_>) {
        if self.background.data.len() != segmentation.depths.data.len() {
            self.background = segmentation.depths.map(|_| 0.0);
        }
        for &place in cloud.apart.iter().flat_map(|&region| &segmentation.regions[region]) {
            self.background[place] = segmentation.depths[place];
        }
    }
}

/// One frame, thinned out and cut into things.
pub struct Segmentation<'a> {
    frame: &'a Frame,
    level_from_camera: Rigid,
    has_floor: bool,
    stride: usize,
    /// Zero for the floor and the background.
    depths: Plane<f32>,
    regions: Vec<Region>,
}

/// Something the size of a person.
#[derive(Clone, Copy)]
pub struct PersonCandidate {
    /// On the surface of the trunk.
    pub middle: Vec3,
    pub top: f32,
}

impl<'a> Segmentation<'a> {
    pub fn new(frame: &'a Frame, environment: &Environment) -> Self {
        let stride = (SPACING * frame.camera.fx).round().max(1.0) as usize;
        let depths = Plane::from_fn(frame.depth.width / stride, frame.depth.height / stride, |x, y| {
            let point = frame.camera.unproject(
                (x * stride) as f32,
                (y * stride) as f32,
                frame.depth[(x * stride, y * stride)],
            );
            let is_floor =
                environment.floor.is_some_and(|floor| floor.height_of(point) < floor.noise + 0.015);
            let is_known = environment
                .background
                .get(x as isize, y as isize)
                .is_some_and(|known| (known - point.z).abs() < UNCHANGED);
            if is_floor || is_known { 0.0 } else { point.z }
        });
        let mut regions =
            regions(&depths, |depth| depth > 0.0, |a, b| (a - b).abs() < DEPTH_STEP * a.max(1.5));
        // Smaller ones are the stray readings along an edge.
        regions.retain(|region| region.len() >= 4);
        Self {
            frame,
            level_from_camera: environment.level_from_camera,
            has_floor: environment.has_floor,
            stride,
            depths,
            regions,
        }
    }

    fn point(&self, (x, y): (usize, usize)) -> Vec3 {
        let seen = self.frame.camera.unproject(
            (x * self.stride) as f32,
            (y * self.stride) as f32,
            self.depths[(x, y)],
        );
        self.level_from_camera.apply(seen)
    }

    /// Largest first.
    pub fn candidates(&self) -> Vec<PersonCandidate> {
        let measure = |region: &Region| {
            let points: Vec<Vec3> = region.iter().map(|&place| self.point(place)).collect();
            let (low, high) = bounds(points.iter().copied());
            let trunk = points.iter().filter(|point| (0.3..0.8).contains(&(high.y - point.y)));
            let middle =
                Vec3::from_fn(|axis, _| median(trunk.clone().map(|point| point[axis])).unwrap_or(0.0));
            let area = region.len() as f32
                * (middle.xz().norm() * self.stride as f32 / self.frame.camera.fx).powi(2);
            ((0.6..2.5).contains(&(high.y - low.y))
                && (high - low).xz().amax() < 2.2
                && (0.12..1.5).contains(&area))
            .then_some(PersonCandidate { middle, top: high.y })
        };
        self.regions.iter().take(8).filter_map(measure).collect()
    }

    /// The points of someone who is expected to stand about as `world` does.
    pub fn cloud_near(&self, world: &PerBone<Rigid>) -> PointCloud<'a> {
        let bones: Vec<_> = Bone::body()
            .filter_map(|bone| Some((world[bone.parent()?].origin(), world[bone].origin())))
            .collect();
        let (low, high) = bounds(Bone::body().map(|bone| world[bone].origin()));
        let is_within = |place: &(usize, usize), reach: f32| {
            let point = self.point(*place);
            (low - point).sup(&(point - high)).max() < reach
                && bones.iter().any(|&(start, end)| {
                    (nearest_on_segment(point, start, end) - point).norm_squared() < reach * reach
                })
        };
        let mut places = Region::new();
        let mut apart = Vec::new();
        for (index, region) in self.regions.iter().enumerate() {
            let tried = region.iter().step_by(region.len() / 200 + 1);
            match tried.clone().filter(|place| is_within(place, NEAR)).count() {
                0 => apart.push(index),
                near if 2 * near >= tried.count() => places.extend(region),
                _ => places.extend(region.iter().filter(|place| is_within(place, TOUCHING))),
            }
        }
        // Evenly, whatever the shape: by a sequence that never falls into step with the rows.
        let kept = MAX_POINTS as f32 / places.len() as f32;
        places.retain(|&(x, y)| (x as f32 * 0.754_877_7 + y as f32 * 0.569_840_3).fract() < kept);
        let oriented = |place| OrientedPoint { position: self.point(place), normal: self.normal(place) };
        let points = PointGrid::new(places.into_iter().map(oriented).collect());
        PointCloud {
            frame: self.frame,
            camera_from_level: self.level_from_camera.inverse(),
            has_floor: self.has_floor,
            points,
            apart,
        }
    }

    fn normal(&self, (x, y): (usize, usize)) -> Vec3 {
        let depth = self.depths[(x, y)];
        let point = self.point((x, y));
        let beside = |right: isize, down: isize| {
            let is_joined = self
                .depths
                .get(x as isize + right, y as isize + down)
                .is_some_and(|next| (next - depth).abs() < DEPTH_STEP * depth);
            if is_joined {
                self.point((x.wrapping_add_signed(right), y.wrapping_add_signed(down)))
            } else {
                point
            }
        };
        let toward_eye = (self.level_from_camera.origin() - point).normalize();
        unit_or((beside(0, 1) - beside(0, -1)).cross(&(beside(1, 0) - beside(-1, 0))), toward_eye)
    }
}

pub struct PointCloud<'a> {
    frame: &'a Frame,
    camera_from_level: Rigid,
    pub has_floor: bool,
    /// In the level space.
    pub points: PointGrid,
    /// The scene's regions that come nowhere near.
    apart: Vec<usize>,
}

impl PointCloud<'_> {
    pub fn eye(&self) -> Vec3 {
        self.camera_from_level.unapply(Vec3::zeros())
    }

    /// Whether the camera saw past a point, and past everything for `margin` around it. No reading at all
    /// proves nothing, since dark cloth gives none.
    #[inline]
    pub fn sees_past(&self, point: Vec3, margin: f32) -> bool {
        let seen = self.camera_from_level.apply(point);
        let place = self.frame.camera.project(seen);
        let reach = margin * self.frame.camera.fx / seen.z;
        let is_past = |(right, down): (f32, f32)| {
            let depth = self.frame.depth.nearest(place.x + right * reach, place.y + down * reach);
            depth.is_some_and(|depth| depth > seen.z + 0.015 + margin)
        };
        seen.z > 0.2
            && [(0.0, 0.0), (1.0, 0.0), (-1.0, 0.0), (0.0, 1.0), (0.0, -1.0)].into_iter().all(is_past)
    }
}
