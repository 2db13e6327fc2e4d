//! Finds the one person in a frame, from the sensor's mask or from depth alone.

use bodycast_model::math::nalgebra::Matrix3;
use bodycast_model::math::{aim, mean, median, quantile};
use bodycast_model::{Frame, Plane, Rigid, RigidExt, Vec3};

use super::Floor;
use crate::Flaw;
use crate::pixels::{Extent, PixelCoord, extent, regions};

/// Neighbouring pixels further apart than this share of their depth are on different things.
const DEPTH_STEP: f32 = 0.02;
/// No part of a person is further than this from their median depth.
pub const DEPTH_REACH: f32 = 1.0;
const HEIGHTS: std::ops::Range<f32> = 0.8..2.5;
/// Square metres that even a small child fills, seen from the side.
const MIN_AREA: f32 = 0.1;
/// The coarsest pixel, in metres on the person, that still gives arms and a face.
const COARSEST_PIXEL: f32 = 0.0105;

pub struct Person {
    pub region: Vec<PixelCoord>,
    /// Some of their surface, in the level space.
    pub points: Vec<Vec3>,
    pub floor: Option<Floor>,
    /// +Y is up and the camera lies toward +Z. The origin is on the floor, under the person.
    pub level_from_camera: Rigid,
    /// Their median depth.
    pub distance: f32,
    pub height: f32,
}

pub fn find_person(frame: &Frame) -> Result<Person, Flaw> {
    let floor = Floor::find(frame);
    let candidates = match &frame.mask {
        Some(mask) => regions(mask, |inside| inside, |_, _| true),
        None => regions(
            &off_the_floor(frame, floor),
            |depth| depth > 0.0,
            |a, b| (a - b).abs() < DEPTH_STEP * a.max(1.5),
        ),
    };
    let mut people: Vec<Person> = candidates
        .iter()
        .take(12)
        .filter_map(|region| Person::measure(frame, region.clone(), floor))
        .collect();
    if let Some(first) =
        people.first().filter(|first| frame.mask.is_some() && !HEIGHTS.contains(&first.height))
    {
        return Err(first.cropping_flaw(frame).unwrap_or(Flaw::Size(first.height)));
    }
    people.retain(|person| HEIGHTS.contains(&person.height) && person.area(frame) > MIN_AREA);
    if frame.mask.is_none() {
        people.retain(|person| person.could_be_human(frame));
    }
    people.sort_by_key(|person| !person.has_a_head());
    match &people[..] {
        [] => Err(Flaw::NoPerson),
        [first, second, ..] if second.has_a_head() && second.area(frame) > 0.4 * first.area(frame) => {
            Err(Flaw::TwoPeople)
        }
        [first, ..] if first.has_two_heads() => Err(Flaw::TwoPeople),
        _ => Ok(()),
    }?;
    let mut person = people.swap_remove(0);
    if frame.mask.is_none() {
        let whole = person.with_strays(frame, &candidates);
        person = Person::measure(frame, whole, floor).unwrap_or(person);
    }
    person.cropping_flaw(frame).or_else(|| person.distance_flaw(frame)).map_or(Ok(person), Err)
}

fn off_the_floor(frame: &Frame, floor: Option<Floor>) -> Plane<f32> {
    Plane::from_fn(frame.depth.width, frame.depth.height, |x, y| {
        let point = frame.camera.unproject(x as f32, y as f32, frame.depth[(x, y)]);
        if floor.is_some_and(|floor| floor.height_of(point) < 1.5 * floor.noise) { 0.0 } else { point.z }
    })
}

impl Person {
    fn measure(frame: &Frame, region: Vec<PixelCoord>, floor: Option<Floor>) -> Option<Self> {
        let sample =
            || region.iter().step_by(region.len() / 4000 + 1).filter(|&&place| frame.depth[place] > 0.0);
        let distance =
            median(sample().map(|&place| frame.depth[place])).filter(|_| sample().count() > 100)?;
        let seen = sample().map(|&(x, y)| frame.camera.unproject(x as f32, y as f32, frame.depth[(x, y)]));
        let seen: Vec<Vec3> =
            seen.filter(|point| (point.z - distance).abs() < DEPTH_REACH * distance.max(2.0) / 2.0).collect();
        let middle = Vec3::from_fn(|axis, _| median(seen.iter().map(|point| point[axis])).unwrap_or(0.0));
        // With no floor in view, the person is the plumb line.
        let end = |share: f32| {
            let level = quantile(&mut seen.iter().map(|point| point.y).collect::<Vec<_>>(), share)?;
            mean(seen.iter().copied().filter(|point| (point.y < level) == (share < 0.5)))
        };
        let plumb = || {
            end(0.35)
                .zip(end(0.8))
                .and_then(|(chest, shins)| (chest - shins).try_normalize(1e-6))
                .filter(|up| -up.y > 0.8)
        };
        let up = floor.map(|floor| floor.up).or_else(plumb).unwrap_or(-Vec3::y());
        let turn = aim((up, -middle), (Vec3::y(), Vec3::z()));
        let mut heights: Vec<f32> = seen.iter().map(|point| up.dot(point)).collect();
        let lowest = quantile(&mut heights, 0.002)?;
        let highest = quantile(&mut heights, 0.998)?;
        // A level plane far from their feet is not what they stand on.
        let floor = floor.filter(|floor| (-0.1..0.25).contains(&(lowest + floor.camera_height)));
        let ground = floor.map_or(lowest, |floor| -floor.camera_height);
        let level_from_camera = Rigid::at(-Vec3::new((turn * middle).x, ground, (turn * middle).z), turn);
        let points = seen.into_iter().map(|point| level_from_camera.apply(point)).collect();
        Some(Self { region, points, floor, level_from_camera, distance, height: highest - ground })
    }

    /// The region together with the others that are pieces of the same person. Seen from the side, an arm
    /// is cut off from the body by a step in depth; unlike furniture, it floats, and well before the wall.
    fn with_strays(&self, frame: &Frame, regions: &[Vec<PixelCoord>]) -> Vec<PixelCoord> {
        let Extent { left, right, top, bottom } = extent(&self.region);
        let sides = (top..(top + bottom) / 2)
            .flat_map(|y| [left as isize - 20, right as isize + 20].map(|x| frame.depth.get(x, y as isize)));
        let wall = median(sides.flatten().filter(|&depth| depth > self.distance + 0.2)).unwrap_or(f32::MAX);
        let is_in_reach = |&(x, y): &PixelCoord| {
            let point =
                self.level_from_camera.apply(frame.camera.unproject(x as f32, y as f32, frame.depth[(x, y)]));
            frame.depth[(x, y)] < wall - 0.15
                && point.xz().norm() < 0.6 * self.height
                && (0.2..1.05).contains(&(point.y / self.height))
        };
        let strays = regions.iter().filter(|region| {
            (3..self.region.len()).contains(&region.len()) && region.iter().all(is_in_reach)
        });
        self.region.iter().chain(strays.flatten()).copied().collect()
    }

    /// A piece of wall with the outline of a person is flat.
    fn is_rounded(&self) -> bool {
        let upper = || self.points.iter().copied().filter(|point| point.y > 0.3 * self.height);
        let centre = mean(upper()).unwrap_or_default();
        let scatter: Matrix3<f32> =
            upper().map(|point| (point - centre) * (point - centre).transpose()).sum();
        (scatter.symmetric_eigenvalues().min() / upper().count().max(1) as f32).sqrt() > 0.012
    }

    fn area(&self, frame: &Frame) -> f32 {
        self.region.len() as f32 * self.distance * self.distance / (frame.camera.fx * frame.camera.fy)
    }

    /// The sorted x of the points between two shares of the height.
    fn band(&self, low: f32, high: f32) -> Vec<f32> {
        let mut across: Vec<f32> = self
            .points
            .iter()
            .filter(|point| (low..high).contains(&(point.y / self.height)))
            .map(|point| point.x)
            .collect();
        across.sort_by(f32::total_cmp);
        across
    }

    fn width_between(&self, low: f32, high: f32) -> f32 {
        let across = self.band(low, high);
        across.last().zip(across.first()).map_or(0.0, |(last, first)| last - first)
    }

    fn has_a_head(&self) -> bool {
        let head = self.width_between(0.9, 0.98);
        (0.1..0.34).contains(&head) && self.width_between(0.65, 0.82) > 1.1 * head
    }

    /// Two people who touch are one region.
    fn has_two_heads(&self) -> bool {
        let across = self.band(0.88, 1.0);
        let clumps = across.chunk_by(|a, b| b - a < 0.08).filter(|clump| clump.len() > across.len() / 5);
        clumps.filter(|clump| clump[clump.len() - 1] - clump[0] > 0.12).count() > 1
            && self.width_between(0.4, 0.5) > 0.6
    }

    /// Rules out walls and furniture. Someone whose head is out of view must still be found, to be told so.
    fn could_be_human(&self, frame: &Frame) -> bool {
        let is_slender =
            self.width_between(0.0, 1.0) < 1.3 * self.height.max(1.6) && self.width_between(0.2, 0.35) < 1.1;
        let is_headless = extent(&self.region).top <= 1 && self.area(frame) < 0.5 * self.height;
        is_slender && self.is_rounded() && (self.has_a_head() || is_headless)
    }

    fn cropping_flaw(&self, frame: &Frame) -> Option<Flaw> {
        let camera = frame.camera;
        let Extent { left, right, top, bottom } = extent(&self.region);
        // How much of a person of middling height the picture misses, and the step back that wins it.
        let step_for = |missing: f32, half_view: f32| {
            ((missing.max(0.1) / half_view * 10.0).ceil() as u32 * 10).min(200)
        };
        let missing = 1.75 - (bottom - top) as f32 * self.distance / camera.fy;
        let upward = camera.height as f32 / 2.0 / camera.fy;
        let sideways = camera.width as f32 / 2.0 / camera.fx;
        if bottom + 2 >= camera.height {
            Some(Flaw::OutOfView { part: "feet are", step_cm: step_for(missing, upward) })
        } else if top <= 1 {
            Some(Flaw::OutOfView { part: "head is", step_cm: step_for(missing, upward) })
        } else if left <= 1 || right + 2 >= camera.width {
            Some(Flaw::OutOfView { part: "hands are", step_cm: step_for(0.2, sideways) })
        } else {
            None
        }
    }

    fn distance_flaw(&self, frame: &Frame) -> Option<Flaw> {
        let wanted = 1.3 * self.height * frame.camera.fy / frame.camera.height as f32;
        let would_closer_help = wanted / frame.camera.fy < COARSEST_PIXEL;
        let flaw = if would_closer_help {
            Flaw::TooFar { distance: self.distance, wanted }
        } else {
            Flaw::TooCoarse(frame.camera.height)
        };
        (self.distance / frame.camera.fy > COARSEST_PIXEL).then_some(flaw)
    }
}
