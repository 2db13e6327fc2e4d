//! One picture, as seen from the body's space.

use bodycast_model::math::{nearest_on_segment, share_along};
use bodycast_model::{Camera, Joint, Rigid, RigidExt, Side, Vec3};

use super::shot::Shot;
use crate::align::Warp;
use crate::assemble::mannequin_of;
use crate::fit::{FittedBody, FittedView};
use crate::texture::ColorView;
use crate::vision::Image;

/// On the head, against a picture of the whole body.
const CLOSE_UP_PREFERENCE: f32 = 200.0;
/// The same for the one picture that the face comes from, against the others of its kind.
const FRONT_PREFERENCE: f32 = 20.0;
/// Metres round an arm's bones in which it may really be. From the side, its place is little more than a guess.
const ARM_REACH: f32 = 0.08;

pub struct PhotoView<'a> {
    pub shot: &'a Shot,
    camera: Camera,
    warp: Warp,
    /// Where the camera is.
    pub eye: Vec3,
    face: Rigid,
    /// From the shoulder to the fingertips, in the camera's space.
    arms: [[Vec3; 4]; 2],
    is_front: bool,
    /// Whether the scan has no picture of the whole body.
    is_selfie: bool,
    has_close_up: bool,
}

impl<'a> PhotoView<'a> {
    /// The one that shows the face best is first.
    pub fn all(body: &FittedBody, shots: &'a [Shot], volume: (Vec3, Vec3)) -> Vec<Self> {
        let mannequin = mannequin_of(&body.joints);
        let moves: Vec<_> = body.views.iter().map(|view| view.body_from_camera).collect();
        let warps = Warp::of_views(&moves, &mannequin, volume);
        let arm_of = |side: Side| {
            let [shoulder, elbow, wrist, knuckle] =
                [Joint::Shoulder, Joint::Elbow, Joint::Wrist, Joint::Hand]
                    .map(|joint| body.joints[joint(side)]);
            [shoulder, elbow, wrist, wrist.lerp(&knuckle, 1.7)]
        };
        let view_of = |((shot, fitted), warp): ((&'a Shot, &FittedView), Warp)| Self {
            shot,
            camera: fitted.camera,
            eye: fitted.body_from_camera[0].origin(),
            face: body.face,
            arms: Side::BOTH.map(|side| arm_of(side).map(|joint| warp.to_camera(joint))),
            warp,
            is_front: false,
            has_close_up: shots.iter().any(Shot::is_close_up),
            is_selfie: shots[0].is_close_up(),
        };
        let mut views: Vec<Self> = shots.iter().zip(&body.views).zip(warps).map(view_of).collect();
        views.swap(0, shots.iter().position(Shot::is_close_up).unwrap_or(0));
        views[0].is_front = true;
        views
    }

    /// Metres outside the person's outline, or `None` beyond the picture.
    pub fn outside_by(&self, point: Vec3) -> Option<f32> {
        let place = self.in_photograph(point);
        Some(self.shot.outline.nearest(place.x, place.y)? * self.shot.pixel_size)
    }

    /// Whether it shows the room at a point of the whole body.
    pub fn sees_past(&self, point: Vec3) -> bool {
        !self.shot.is_close_up() && self.outside_by(point).is_some_and(|outside| outside > 0.0)
    }
}

impl ColorView for PhotoView<'_> {
    fn image(&self) -> &Image {
        &self.shot.image
    }

    fn lens(&self) -> &Camera {
        &self.camera
    }

    fn in_lens(&self, point: Vec3) -> Vec3 {
        self.warp.to_camera(point)
    }

    fn pixel_size(&self) -> f32 {
        self.shot.pixel_size
    }

    fn edge_margin(&self) -> f32 {
        0.003 + self.shot.pixel_size
    }

    fn hides(&self, point: Vec3) -> bool {
        let seen = self.in_lens(point);
        let is_behind = |bone: &[Vec3]| {
            let on_ray = |point: Vec3| point / point.z;
            let nearest = bone[0].lerp(&bone[1], share_along(on_ray(seen), on_ray(bone[0]), on_ray(bone[1])));
            // An arm that points at the camera must not hide itself.
            let is_own =
                |bone: &[Vec3]| (seen - nearest_on_segment(seen, bone[0], bone[1])).norm() < ARM_REACH;
            seen.z > nearest.z + ARM_REACH
                && (on_ray(seen) * nearest.z - nearest).norm() < ARM_REACH
                && !self.arms.iter().flat_map(|arm| arm.windows(2)).any(is_own)
        };
        let is_elsewhere = if self.shot.is_close_up() {
            // Below the throat, the shoulders may have been turned any way.
            self.face.unapply(point).y < if self.is_front { -0.16 } else { -0.12 } && !self.is_selfie
        } else {
            // A far picture's face is a few millimetres out, which would show as a scar beside a close-up's.
            let on_head = self.face.unapply(point);
            let is_face = on_head.z > -0.06 && (-0.13..0.03).contains(&on_head.y) && on_head.norm() < 0.15;
            is_face && self.has_close_up || self.arms.iter().flat_map(|arm| arm.windows(2)).any(is_behind)
        };
        is_elsewhere || self.outside_by(point).is_none_or(|outside| outside > -0.002)
    }

    fn shows_hand_at(&self, point: Vec3) -> bool {
        self.is_selfie
            || !self.shot.is_close_up() && self.outside_by(point).is_some_and(|outside| outside < -0.005)
    }

    fn head_preference(&self) -> f32 {
        let kind = if self.shot.is_close_up() { CLOSE_UP_PREFERENCE } else { 1.0 };
        kind * if self.is_front { FRONT_PREFERENCE } else { 1.0 }
    }
}
