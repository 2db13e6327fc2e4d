//! Which way up a frame is: the way in which someone stands in it.
//!
//! The floor alone does not tell, since a wall or a ceiling is as flat. But only with the true floor taken away does a
//! person come free of the room, as something long that has a head on top.

use std::ops::Range;

use bodycast_geometry::{Floor, regions};
use bodycast_model::math::{aim, mean, quantile};
use bodycast_model::{Camera, Frame, Joint, Plane, Roll, TrackedBody, Tracking, Vec3};

/// The focal length, in pixels, that frames are thinned to. A head is then about seven pixels wide.
const FOCAL_LENGTH: f32 = 100.0;
/// Neighbouring pixels further apart than this share of their depth are on different things.
const DEPTH_STEP: f32 = 0.035;
const HEIGHTS: Range<f32> = 0.8..2.5;
const HEAD_WIDTHS: Range<f32> = 0.08..0.3;
/// How many times as wide as the head the shoulders are, at least. Knees are about 1.4 times as wide as ankles.
const LEAST_TAPER: f32 = 1.8;
/// What standing on a floor is worth beside that ratio. In a robe, either end of a person tapers.
const ON_FLOOR: f32 = 3.0;
/// The cosine of the most that a tracked body may lean.
const STEEPEST_LEAN: f32 = 0.85;
/// Someone whose middle is no higher than this above the floor is lying on it.
const LYING: f32 = 0.4;
/// With no floor in view, a level slice through other things is found, whose readings scatter more than this.
const ROUGHEST_FLOOR: f32 = 0.025;

/// Someone who would stand upright after a turn.
struct Sighting {
    roll: Roll,
    /// In the turned camera's space.
    middle: Vec3,
    score: f32,
}

/// `None` if nobody is seen to stand, whichever way the frame is turned.
pub fn find_roll(frame: &Frame) -> Option<Roll> {
    let small = thinned(frame);
    let by_shape = Roll::ALL.into_iter().filter_map(|roll| sight_shape(&roll.apply(small.clone()), roll));
    let by_skeleton =
        || Roll::ALL.into_iter().find_map(|roll| sight_skeleton(frame.skeleton.as_ref()?, roll));
    let Sighting { roll, middle, .. } =
        by_shape.max_by(|a, b| a.score.total_cmp(&b.score)).or_else(by_skeleton)?;
    let middle = roll.turned_from_camera().inverse() * middle;
    let is_lying_on = |floor: Floor| floor.noise < ROUGHEST_FLOOR && floor.height_of(middle) < LYING;
    (roll == Roll::None || !Floor::find(&small).is_some_and(is_lying_on)).then_some(roll)
}

fn thinned(frame: &Frame) -> Frame {
    let Camera { width, height, fx, fy, cx, cy } = frame.camera;
    let step = (fx / FOCAL_LENGTH).round().max(1.0);
    let stride = step as usize;
    let camera = Camera {
        width: width.div_ceil(stride),
        height: height.div_ceil(stride),
        fx: fx / step,
        fy: fy / step,
        cx: cx / step,
        cy: cy / step,
    };
    let depth = Plane::from_fn(camera.width, camera.height, |x, y| frame.depth[(x * stride, y * stride)]);
    let thin_mask = |mask: &Plane<bool>| {
        Plane::from_fn(camera.width, camera.height, |x, y| mask[(x * stride, y * stride)])
    };
    let mask = frame.mask.as_ref().map(thin_mask);
    Frame { name: String::new(), camera, depth, mask, color: None, ..*frame }
}

fn sight_shape(frame: &Frame, roll: Roll) -> Option<Sighting> {
    let floor = Floor::find(frame);
    let point_at = |(x, y): (usize, usize)| frame.camera.unproject(x as f32, y as f32, frame.depth[(x, y)]);
    let things = Plane::from_fn(frame.depth.width, frame.depth.height, |x, y| {
        let is_floor = floor.is_some_and(|floor| floor.height_of(point_at((x, y))) < 1.5 * floor.noise);
        let is_masked_out = frame.mask.as_ref().is_some_and(|mask| !mask[(x, y)]);
        if is_floor || is_masked_out { 0.0 } else { frame.depth[(x, y)] }
    });
    let regions = regions(&things, |depth| depth > 0.0, |a, b| (a - b).abs() < DEPTH_STEP * a.max(1.5));
    // What runs off the top of the picture shows no head.
    let whole = regions.iter().take(8).filter(|region| region.iter().all(|&(_, y)| y > 0));
    let sightings = whole.filter_map(|region| {
        let points: Vec<Vec3> = region.iter().copied().map(point_at).collect();
        let middle = mean(points.iter().copied())?;
        Some(Sighting { roll, middle, score: standing_score(&points, middle, &frame.camera, floor)? })
    });
    sightings.max_by(|a, b| a.score.total_cmp(&b.score))
}

/// `None` unless the points are taller than they are wide, and have a head above their shoulders.
fn standing_score(points: &[Vec3], middle: Vec3, camera: &Camera, floor: Option<Floor>) -> Option<f32> {
    let up = floor.map_or(-Vec3::y(), |floor| floor.up);
    let level_from_camera = aim((up, -middle), (Vec3::y(), Vec3::z()));
    let level: Vec<Vec3> = points.iter().map(|point| level_from_camera * (point - middle)).collect();
    let mut heights: Vec<f32> = level.iter().map(|point| point.y).collect();
    let lowest = quantile(&mut heights, 0.0)?;
    let height = quantile(&mut heights, 1.0)? - lowest;
    let band = |shares: Range<f32>| {
        level.iter().filter(move |point| shares.contains(&((point.y - lowest) / height)))
    };
    // From its area, so that the gap between two legs does not count.
    let mean_width = |shares: Range<f32>| {
        let pixel_area = middle.z * middle.z / (camera.fx * camera.fy);
        band(shares.clone()).count() as f32 * pixel_area / (height * (shares.end - shares.start))
    };
    let mut across_head: Vec<f32> = band(0.9..1.0).map(|point| point.x).collect();
    let head_span = quantile(&mut across_head, 1.0)? - quantile(&mut across_head, 0.0)?;
    let head = mean_width(0.9..1.0);
    let taper = mean_width(0.68..0.82) / head;
    let spread: Vec3 = level.iter().map(|point| point.component_mul(point)).sum();
    let has_head = HEAD_WIDTHS.contains(&head) && HEAD_WIDTHS.contains(&head_span) && taper > LEAST_TAPER;
    let is_on_floor = floor.is_some_and(|floor| floor.height_of(middle) + lowest < 0.25);
    let score = taper + if is_on_floor { ON_FLOOR } else { 0.0 };
    (HEIGHTS.contains(&height) && spread.y > spread.x && has_head).then_some(score)
}

/// Both the trunk and the legs must be upright, as they are not in someone who bends or sits.
fn sight_skeleton(body: &TrackedBody, roll: Roll) -> Option<Sighting> {
    let body = body.map(|joint| roll.turned_from_camera() * joint);
    let middle = body[Joint::SpineBase];
    let is_upward = |span: Vec3| -span.y > STEEPEST_LEAN * span.norm();
    let is_tracked =
        [Joint::SpineBase, Joint::Head].iter().all(|&joint| body.state(joint) == Tracking::Tracked);
    let stands = is_upward(body[Joint::Head] - middle) && is_upward(middle - body.between(Joint::Ankle));
    (is_tracked && stands).then_some(Sighting { roll, middle, score: 0.0 })
}
