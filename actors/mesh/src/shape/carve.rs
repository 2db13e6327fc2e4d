//! Carves away whatever some camera saw through, and averages where several saw the same surface:
//! Curless and Levoy, "A Volumetric Method for Building Complex Models from Range Images" (1996).

use bodycast_geometry::shapes::smooth_max;
use bodycast_geometry::{BoneCapsule, Field, Mannequin, OrientedPoint};
use bodycast_model::math::{bounds, smoothstep, unit_or};
use bodycast_model::{Bone, Plane, RigidExt, Vec3};
use bodycast_raster::fill_gaps;

use crate::align::{PlacedView, Warp};
use crate::view::DepthView;

/// Fine enough to keep grafted fingers apart.
const CELL: f32 = 0.004;
/// Bounds the memory of a sprawling pose, by making its cells larger.
const MAX_CELLS: f32 = 30e6;
/// Distances are kept only this far from the surface.
pub const BAND: f32 = 0.02;
/// Views that agree to about this are averaged. Otherwise the one that carves most wins.
const AGREEMENT: f32 = 0.003;
/// An outline's weight against a surface seen square on.
const OUTLINE_WEIGHT: f32 = 0.1;
/// How far a body may reach behind a point that was seen, in radii of the limb seen there.
const THICKNESS_RADII: f32 = 2.1;
const MIN_THICKNESS: f32 = 0.05;

/// The share of a part that a further view must see through to be an outlier there.
const OUTLIER_SHARE: f32 = 0.2;
/// The same for the head, of which the nose and the lips are a small share.
const HEAD_OUTLIER_SHARE: f32 = 0.03;
/// Metres round such a part in which that view has no weight.
const OUTLIER_REACH: f32 = 0.04;

/// Below this, whatever is hidden is the inside of a shoe.
const SHOE_HEIGHT: f32 = 0.05;

/// One view, as seen from the body's space.
pub struct AlignedView<'a> {
    pub view: &'a DepthView,
    pub warp: Warp,
    pub is_front: bool,
    /// For coarse pixels of the view, how thick the body is behind them at most.
    thickness: Plane<f32>,
    /// The parts that it sees through, though the front or the back saw them. It has no weight near those.
    outlier_parts: Vec<BoneCapsule>,
}

/// The view's pixels along the side of one of the thickness map's.
const COARSE: f32 = 4.0;

impl<'a> AlignedView<'a> {
    pub fn all(views: &'a [PlacedView], mannequin: &Mannequin, volume: (Vec3, Vec3)) -> Vec<Self> {
        let aligned = |(placed, warp): (&'a PlacedView, Warp)| {
            let view = &*placed.view;
            let mut known = Plane::filled(
                view.camera.width / COARSE as usize + 1,
                view.camera.height / COARSE as usize + 1,
                None,
            );
            for (OrientedPoint { position: point, normal }, seen) in placed.surface().zip(&view.points) {
                let place = view.camera.project(seen.position) / COARSE;
                let capsule = mannequin.capsule_at(point, normal);
                // A ray near a limb's edge passes through less of it than one through its middle.
                let toward_camera = placed.body_from_camera[0].rotation * -seen.position.normalize();
                let chord = unit_or(capsule.offset(point), toward_camera).dot(&toward_camera).max(0.5);
                known[(place.x as usize, place.y as usize)] =
                    Some((THICKNESS_RADII * capsule.radius * chord).max(MIN_THICKNESS));
            }
            Self {
                view,
                warp,
                is_front: std::ptr::eq(placed, &views[0]),
                thickness: fill_gaps(&known).unwrap_or_else(|| Plane::filled(1, 1, 1.0)),
                outlier_parts: Vec::new(),
            }
        };
        let moves: Vec<_> = views.iter().map(|placed| placed.body_from_camera).collect();
        let mut all: Vec<Self> =
            views.iter().zip(Warp::of_views(&moves, mannequin, volume)).map(aligned).collect();
        let sure = views.iter().take(2).flat_map(PlacedView::surface);
        let sure: Vec<_> = sure
            .map(|point| (point.position, mannequin.capsule_at(point.position, point.normal).bone))
            .collect();
        for further in all.iter_mut().skip(2) {
            let is_outlier = |capsule: &BoneCapsule| {
                let points = || sure.iter().filter(|(_, bone)| *bone == capsule.bone);
                let share = if capsule.bone == Bone::HEAD { HEAD_OUTLIER_SHARE } else { OUTLIER_SHARE };
                points().filter(|(point, _)| further.sees_through(*point)).count() as f32
                    > share * points().count() as f32
            };
            further.outlier_parts = mannequin.capsules.iter().copied().filter(is_outlier).collect();
        }
        all
    }

    fn sees_through(&self, point: Vec3) -> bool {
        let seen = self.warp.to_camera(point);
        let reading = self.view.sample_at(seen);
        ((reading.depth - seen.z) * reading.facing.max(0.25)).max(reading.outside) >= BAND
    }

    /// From 0 to 1, how well this view measured the surface at a point of it.
    pub fn certainty_at(&self, point: Vec3) -> f32 {
        let seen = self.warp.to_camera(point);
        let reading = self.view.sample_at(seen);
        reading.measured
            * smoothstep(0.25, 0.6, reading.facing)
            * smoothstep(0.012, 0.006, (reading.depth - seen.z).abs())
    }
}

/// A box round everything that was seen, with room for hair, hands and hidden sides.
pub fn carving_volume(views: &[PlacedView]) -> (Vec3, Vec3) {
    let rims = views[0].view.rim.iter().map(|rim| views[0].body_from_camera[0].apply(rim.position));
    let (low, high) =
        bounds(views.iter().take(2).flat_map(PlacedView::surface).map(|point| point.position).chain(rims));
    (low - Vec3::new(0.07, 0.04, 0.05), high + Vec3::new(0.07, 0.04, 0.05))
}

pub fn cell_for((low, high): (Vec3, Vec3)) -> f32 {
    CELL.max(((high - low).product() / MAX_CELLS).cbrt())
}

pub fn carve(aligned_views: &[AlignedView<'_>], mannequin: &Mannequin, volume: (Vec3, Vec3)) -> Field {
    let cell = cell_for(volume);
    let mut coarse = Field::filled(volume, 2.0 * cell, BAND);
    let front = &aligned_views[0];
    let pixel = front.view.distance / front.view.camera.fx;
    let clear = |point: Vec3| {
        let place = front.view.camera.project(front.warp.to_camera(point));
        front.view.readings.nearest(place.x, place.y).map_or(3.0 * BAND, |reading| reading.outside)
    };
    let standing = |point: Vec3| smooth_max(distance(aligned_views, mannequin, point), -point.y, 0.004);
    coarse.update_near(|point| 0.8 * (clear(point) - BAND - pixel), |point, _| standing(point));
    let mut field = coarse.refined(0.7 * BAND, standing);
    field.blur();
    field
}

fn distance(aligned_views: &[AlignedView<'_>], mannequin: &Mannequin, point: Vec3) -> f32 {
    let mut hull = -BAND;
    let mut sum = 0.0;
    let mut total = 0.0;
    let mut unexplained = f32::MAX;
    for aligned in aligned_views
        .iter()
        .filter(|aligned| aligned.outlier_parts.iter().all(|capsule| capsule.distance(point) > OUTLIER_REACH))
    {
        let seen = aligned.warp.to_camera(point);
        let reading = aligned.view.sample_at(seen);
        let before = (reading.depth - seen.z) * reading.facing.max(0.25);
        if before.max(reading.outside) >= BAND {
            return BAND;
        }
        let squarely = reading.facing.max(0.0).powi(2) * reading.measured;
        for (value, weight) in [(before, squarely + 0.02), (reading.outside, OUTLINE_WEIGHT)] {
            if value > hull - 5.0 * AGREEMENT && value > -BAND {
                let fade = ((hull - value).min(0.0) / AGREEMENT).exp();
                let share = weight * ((value - hull).min(0.0) / AGREEMENT).exp();
                hull = hull.max(value);
                sum = sum * fade + share * value;
                total = total * fade + share;
            }
        }
        let place = aligned.view.camera.project(seen) / COARSE;
        unexplained =
            unexplained.min(seen.z - reading.depth - aligned.thickness.sample(place.x - 0.5, place.y - 0.5));
    }
    let carved = if total > 0.0 { sum / total } else { -BAND };
    if unexplained < carved {
        return carved;
    }
    // Hidden from every camera and far behind all they saw: between a raised leg and the other, say.
    let beyond_body =
        mannequin.capsules.iter().map(|capsule| capsule.distance(point)).fold(f32::MAX, f32::min) - 0.01;
    carved.max(unexplained.min(beyond_body).min(point.y - SHOE_HEIGHT)).min(BAND)
}
