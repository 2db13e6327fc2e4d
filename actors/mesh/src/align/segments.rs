//! The body's rigid segments, and a view placed segment by segment.

use std::sync::Arc;

use bodycast_geometry::{Mannequin, OrientedPoint};
use bodycast_model::{Bone, Rigid, RigidExt, Side, Vec3};

use crate::view::DepthView;

pub const SEGMENT_COUNT: usize = 15;

#[derive(Clone, Copy)]
pub struct Segment {
    pub first_bone: Bone,
    /// How far it may be expected to have turned against the segment before.
    pub degrees: f32,
}

pub const SEGMENTS: [Segment; SEGMENT_COUNT] = [
    Segment { first_bone: Bone::HIPS, degrees: 0.0 },
    Segment { first_bone: Bone::CHEST, degrees: 1.5 },
    Segment { first_bone: Bone::NECK, degrees: 4.0 },
    Segment { first_bone: Side::Left.upper_arm(), degrees: 6.0 },
    Segment { first_bone: Side::Left.lower_arm(), degrees: 4.0 },
    Segment { first_bone: Side::Left.hand(), degrees: 4.0 },
    Segment { first_bone: Side::Right.upper_arm(), degrees: 6.0 },
    Segment { first_bone: Side::Right.lower_arm(), degrees: 4.0 },
    Segment { first_bone: Side::Right.hand(), degrees: 4.0 },
    Segment { first_bone: Side::Left.upper_leg(), degrees: 2.5 },
    Segment { first_bone: Side::Left.lower_leg(), degrees: 1.5 },
    Segment { first_bone: Side::Left.foot(), degrees: 2.0 },
    Segment { first_bone: Side::Right.upper_leg(), degrees: 2.5 },
    Segment { first_bone: Side::Right.lower_leg(), degrees: 1.5 },
    Segment { first_bone: Side::Right.foot(), degrees: 2.0 },
];

pub fn segment_of(bone: Bone) -> usize {
    SEGMENTS.iter().rposition(|segment| bone.is_under(segment.first_bone)).unwrap_or(0)
}

pub struct Segments<'a> {
    pub mannequin: &'a Mannequin,
    pub pivots: [Pivot; SEGMENT_COUNT],
}

/// Where a segment starts and the way it points, in the body's space.
#[derive(Clone, Copy)]
pub struct Pivot {
    pub position: Vec3,
    pub along: Vec3,
}

impl<'a> Segments<'a> {
    pub fn new(mannequin: &'a Mannequin) -> Self {
        let pivot = |segment: Segment| {
            let capsule = mannequin.capsules[segment.first_bone.index()];
            let along = bodycast_model::math::unit_or(capsule.end - capsule.start, Vec3::y());
            Pivot { position: capsule.start, along }
        };
        Self { mannequin, pivots: SEGMENTS.map(pivot) }
    }
}

pub struct PlacedView {
    pub view: Arc<DepthView>,
    /// For each segment.
    pub body_from_camera: [Rigid; SEGMENT_COUNT],
    /// The segment of each of the view's points, and of each of its rim points.
    pub(super) point_segments: Vec<usize>,
    pub(super) rim_segments: Vec<usize>,
    /// Only one point in this many is used, for rough trials.
    pub(super) stride: usize,
}

impl PlacedView {
    pub(super) fn new(
        view: impl Into<Arc<DepthView>>,
        body_from_camera: Rigid,
        segments: &Segments<'_>,
    ) -> Self {
        let view: Arc<DepthView> = view.into();
        let point_segments = vec![0; view.points.len()];
        let rim_segments = vec![0; view.rim.len()];
        let mut placed = Self {
            view,
            body_from_camera: [body_from_camera; SEGMENT_COUNT],
            point_segments,
            rim_segments,
            stride: 1,
        };
        placed.relabel(segments);
        placed
    }

    /// The view's points and normals, in the body's space.
    pub fn surface(&self) -> impl Iterator<Item = OrientedPoint> {
        let moves = self.point_segments.iter().map(|&segment| &self.body_from_camera[segment]);
        self.view.points.iter().zip(moves).map(|(point, moved)| point.transformed(moved))
    }

    /// Where one of the tracker's joints, which lies on `bone`, is in the body's space.
    pub fn joint_in_body(&self, bone: Bone, joint: Vec3) -> Vec3 {
        self.body_from_camera[segment_of(bone)].apply(joint)
    }

    /// The share of the others' points that lie over `reach` outside this view's outline, and that it would carve away.
    pub(super) fn share_cut_from(&self, others: &[&Self], reach: f32) -> f32 {
        let points = others.iter().flat_map(|other| other.surface().zip(&other.point_segments));
        let is_cut = |(point, &segment): (OrientedPoint, &usize)| {
            let place = self.view.camera.project(self.body_from_camera[segment].unapply(point.position));
            self.view.readings.nearest(place.x, place.y).is_none_or(|reading| reading.outside > reach)
        };
        let count: usize = others.iter().map(|other| other.point_segments.len()).sum();
        points.map(is_cut).filter(|&is_cut| is_cut).count() as f32 / count.max(1) as f32
    }

    pub(super) fn relabel(&mut self, segments: &Segments<'_>) {
        let of_bone: Vec<usize> = Bone::body().map(segment_of).collect();
        let relabel = |segment: &mut usize, point: Vec3, normal: Vec3| {
            let moved = &self.body_from_camera[*segment];
            *segment = of_bone
                [segments.mannequin.capsule_at(moved.apply(point), moved.rotation * normal).bone.index()];
        };
        let points = self.point_segments.iter_mut().zip(&self.view.points).step_by(self.stride);
        for (segment, point) in points {
            relabel(segment, point.position, point.normal);
        }
        for (segment, rim) in self.rim_segments.iter_mut().zip(&self.view.rim) {
            relabel(segment, rim.position, rim.normal);
        }
    }
}
