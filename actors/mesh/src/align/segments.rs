//! The body's rigid segments, and a view placed segment by segment.

use std::sync::Arc;

use bodycast_geometry::Mannequin;
use bodycast_model::{Bone, Rigid, RigidExt, Side, Vec3};

use crate::view::View;

pub const SEGMENT_COUNT: usize = 15;

/// The bone that each segment starts with, and how many degrees it may be expected to have turned
/// against the segment before.
pub const SEGMENTS: [(Bone, f32); SEGMENT_COUNT] = {
    let left = Side::Left;
    let right = Side::Right;
    [
        (Bone::HIPS, 0.0),
        (Bone::CHEST, 1.5),
        (Bone::NECK, 4.0),
        (left.upper_arm(), 6.0),
        (left.lower_arm(), 4.0),
        (left.hand(), 4.0),
        (right.upper_arm(), 6.0),
        (right.lower_arm(), 4.0),
        (right.hand(), 4.0),
        (left.upper_leg(), 2.5),
        (left.lower_leg(), 1.5),
        (left.foot(), 2.0),
        (right.upper_leg(), 2.5),
        (right.lower_leg(), 1.5),
        (right.foot(), 2.0),
    ]
};

pub fn segment_of(bone: Bone) -> usize {
    SEGMENTS.iter().rposition(|&(first, _)| bone.is_under(first)).unwrap_or(0)
}

pub struct Segments<'a> {
    pub mannequin: &'a Mannequin,
    /// In the body's space: where each segment starts, and the way it points.
    pub pivots: [(Vec3, Vec3); SEGMENT_COUNT],
}

impl<'a> Segments<'a> {
    pub fn new(mannequin: &'a Mannequin) -> Self {
        let pivot = |(bone, _): (Bone, f32)| {
            let piece = mannequin.pieces[bone.index()];
            (piece.start, bodycast_model::math::unit_or(piece.end - piece.start, Vec3::y()))
        };
        Self { mannequin, pivots: SEGMENTS.map(pivot) }
    }
}

pub struct Placed {
    pub view: Arc<View>,
    /// For each segment.
    pub body_from_camera: [Rigid; SEGMENT_COUNT],
    /// The segment of each of the view's points, and of each of its rim points.
    pub(super) point_segments: Vec<usize>,
    pub(super) rim_segments: Vec<usize>,
    /// Only one point in this many is used, for rough trials.
    pub(super) stride: usize,
}

impl Placed {
    pub(super) fn new(view: impl Into<Arc<View>>, body_from_camera: Rigid, segments: &Segments<'_>) -> Self {
        let view: Arc<View> = view.into();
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
    pub fn surface(&self) -> impl Iterator<Item = (Vec3, Vec3)> {
        let moves = self.point_segments.iter().map(|&segment| &self.body_from_camera[segment]);
        self.view
            .points
            .iter()
            .zip(moves)
            .map(|(&(point, normal), moved)| (moved.apply(point), moved.rotation * normal))
    }

    /// Where one of the tracker's joints, which lies on `bone`, is in the body's space.
    pub fn joint_in_body(&self, bone: Bone, joint: Vec3) -> Vec3 {
        self.body_from_camera[segment_of(bone)].apply(joint)
    }

    pub(super) fn relabel(&mut self, segments: &Segments<'_>) {
        let of_bone: Vec<usize> = Bone::body().map(segment_of).collect();
        let relabel = |segment: &mut usize, point: Vec3, normal: Vec3| {
            let moved = &self.body_from_camera[*segment];
            *segment = of_bone
                [segments.mannequin.piece_at(moved.apply(point), moved.rotation * normal).bone.index()];
        };
        let points = self.point_segments.iter_mut().zip(&self.view.points).step_by(self.stride);
        points.for_each(|(segment, &(point, normal))| relabel(segment, point, normal));
        self.rim_segments
            .iter_mut()
            .zip(&self.view.rim)
            .for_each(|(segment, rim)| relabel(segment, rim.position, rim.normal));
    }
}
