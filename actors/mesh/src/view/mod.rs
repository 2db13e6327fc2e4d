//! One frame, cleaned: the person's outline to a fraction of a pixel, and smooth depth all over it.

mod depth;
mod rim;
mod silhouette;

use bodycast_geometry::OrientedPoint;
use bodycast_model::math::{median, unit_or};
use bodycast_model::{Camera, ColorCamera, Facing, Frame, Joint, Plane, Rigid, TrackedBody, Tracking, Vec3};

pub use self::rim::RimPoint;
use crate::Flaw;
use crate::keyframes::{Floor, Person};
use crate::pixels::extent;

/// Metres kept round the person when the images are cropped.
const MARGIN: f32 = 0.12;
/// Neighbouring pixels further apart than this are on different parts of the body.
const OCCLUSION_STEP: f32 = 0.04;
/// Metres between the surface points that alignment uses.
const POINT_SPACING: f32 = 0.012;

#[derive(Clone, Copy, Debug, Default)]
pub struct DepthSample {
    pub depth: f32,
    /// Metres outside the person's outline; negative inside.
    pub outside: f32,
    /// The cosine between the surface and the ray.
    pub facing: f32,
    /// 1 where the depth was measured, 0 where it is filled in.
    pub measured: f32,
}

/// Positions are in the depth camera's space.
pub struct DepthView {
    pub name: String,
    pub number: usize,
    /// Of the cropped images.
    pub camera: Camera,
    pub readings: Plane<DepthSample>,
    pub normals: Plane<Vec3>,
    /// Measured points, evenly spread.
    pub points: Vec<OrientedPoint>,
    pub rim: Vec<RimPoint>,
    /// With its sides put right. Only front and back views keep theirs: from the side, trackers guess.
    pub skeleton: Option<TrackedBody>,
    /// Whether the outline had a mask to go by. From depth alone it is less sure.
    pub is_masked: bool,
    pub floor: Option<Floor>,
    pub level_from_camera: Rigid,
    /// A rough estimate of how far the person has turned from facing the camera.
    pub yaw: f32,
    pub distance: f32,
    pub color: Plane<[u8; 3]>,
    pub color_camera: ColorCamera,
}

impl DepthView {
    pub fn new(
        mut frame: Frame,
        person: &Person,
        number: usize,
        yaw: f32,
        facing: Option<Facing>,
    ) -> Result<Self, Flaw> {
        let pixel = person.distance / frame.camera.fx;
        let margin = (MARGIN / pixel) as usize + 3;
        let extent = extent(&person.region);
        let left = extent.left.saturating_sub(margin);
        let top = extent.top.saturating_sub(margin);
        let width = (extent.right + margin).min(frame.camera.width) - left;
        let height = (extent.bottom + margin).min(frame.camera.height) - top;
        let camera = Camera {
            width,
            height,
            cx: frame.camera.cx - left as f32,
            cy: frame.camera.cy - top as f32,
            ..frame.camera
        };
        let raw = Plane::from_fn(width, height, |x, y| frame.depth[(x + left, y + top)]);
        let mut region = Plane::filled(width, height, false);
        for &(x, y) in &person.region {
            region[(x - left, y - top)] = true;
        }
        let mask =
            frame.mask.as_ref().map(|mask| Plane::from_fn(width, height, |x, y| mask[(x + left, y + top)]));

        let crop = depth::DepthCrop { camera, raw, floor: person.floor, distance: person.distance, pixel };
        let trusted = crop.trusted(mask.as_ref().unwrap_or(&region));
        let outside = silhouette::outline_distances(&crop, &trusted, mask.as_ref()).ok_or(Flaw::NoPerson)?;
        let measured = crop.smoothed(&trusted);
        let filled = crop.filled(&measured, &outside).ok_or(Flaw::NoPerson)?;
        let normals = normals_of(&camera, &filled, pixel);
        let readings = Plane::from_fn(width, height, |x, y| DepthSample {
            depth: filled[(x, y)],
            outside: outside[(x, y)] * filled[(x, y)] / camera.fx,
            facing: -normals[(x, y)].dot(&camera.unproject(x as f32, y as f32, 1.0).normalize()),
            measured: if measured[(x, y)].is_some() { 1.0 } else { 0.0 },
        });

        let step = ((POINT_SPACING / pixel).round() as usize).max(1);
        let is_point = |&((x, y), reading): &((usize, usize), DepthSample)| {
            x % step == 0 && y % step == 0 && reading.measured > 0.0 && reading.outside < 0.0
        };
        let point_of = |((x, y), reading): ((usize, usize), DepthSample)| OrientedPoint {
            position: camera.unproject(x as f32, y as f32, reading.depth),
            normal: normals[(x, y)],
        };
        let points: Vec<OrientedPoint> = readings.pixels().filter(is_point).map(point_of).collect();
        let skeleton = frame
            .skeleton
            .zip(facing)
            .map(|(skeleton, facing)| corrected(skeleton, facing, &points))
            .transpose()?
            .flatten();
        Ok(Self {
            name: frame.name,
            number,
            rim: if facing.is_some() { rim::trace(&camera, &readings, &trusted, pixel) } else { Vec::new() },
            camera,
            readings,
            normals,
            points,
            skeleton,
            is_masked: mask.is_some(),
            floor: person.floor,
            level_from_camera: person.level_from_camera,
            yaw,
            distance: person.distance,
            color: frame.color.take().ok_or(Flaw::NoPerson)?,
            color_camera: frame.color_camera,
        })
    }

    /// What the ray through a point meets. It never blends across the edge of a nearer part.
    #[inline(always)]
    pub fn sample_at(&self, point: Vec3) -> DepthSample {
        let place = self.camera.project(point);
        let corners = self.readings.corners(place.x, place.y);
        let nearest =
            corners.iter().fold(corners[0], |best, corner| if corner.1 > best.1 { *corner } else { best }).0;
        let mut sum = DepthSample::default();
        for (corner, weight) in corners {
            let own = if (corner.depth - nearest.depth).abs() < OCCLUSION_STEP { corner } else { nearest };
            sum.depth += own.depth * weight;
            sum.facing += own.facing * weight;
            sum.measured += own.measured * weight;
            sum.outside += corner.outside * weight;
        }
        sum
    }

    /// The points and normals in another space.
    pub fn points_in(&self, other_from_camera: &Rigid) -> Vec<OrientedPoint> {
        self.points.iter().map(|point| point.transformed(other_from_camera)).collect()
    }
}

fn normals_of(camera: &Camera, depth: &Plane<f32>, pixel: f32) -> Plane<Vec3> {
    let reach = ((0.005 / pixel).round() as isize).max(1);
    Plane::from_fn(depth.width, depth.height, |x, y| {
        let here = camera.unproject(x as f32, y as f32, depth[(x, y)]);
        let at = |right: isize, down: isize| {
            let x = x as isize + right;
            let y = y as isize + down;
            depth
                .get(x, y)
                .filter(|depth| (depth - here.z).abs() < OCCLUSION_STEP)
                .map_or(here, |depth| camera.unproject(x as f32, y as f32, depth))
        };
        unit_or((at(0, reach) - at(0, -reach)).cross(&(at(reach, 0) - at(-reach, 0))), -Vec3::z())
    })
}

/// A tracker assumes that it is faced, so from behind it swaps the sides; one that does not is also
/// put right, by where the shoulders are. `None` if it has lost too much of the body to be of use.
fn corrected(
    mut skeleton: TrackedBody,
    facing: Facing,
    points: &[OrientedPoint],
) -> Result<Option<TrackedBody>, Flaw> {
    let limbs = [Joint::Shoulder, Joint::Elbow, Joint::Wrist, Joint::Hip, Joint::Knee, Joint::Ankle];
    let mut joints = limbs
        .into_iter()
        .flat_map(|joint| bodycast_model::Side::BOTH.map(joint))
        .chain([Joint::SpineShoulder, Joint::Head]);
    if joints.clone().any(|joint| skeleton.state(joint) == Tracking::Lost) {
        return Ok(None);
    }
    let gap = |joint: Joint| {
        points.iter().map(|point| (point.position - skeleton[joint]).norm()).fold(f32::MAX, f32::min)
    };
    if median(joints.clone().map(gap)).is_none_or(|gap| gap > 0.2) {
        return Err(Flaw::SkeletonAstray);
    } else if facing == Facing::Front && joints.any(|joint| gap(joint) > 0.25) {
        return Ok(None);
    }
    if (skeleton.leftward(Joint::Shoulder).x > 0.0) != (facing == Facing::Front) {
        skeleton.swap_sides();
    }
    Ok(Some(skeleton))
}
