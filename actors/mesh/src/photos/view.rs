//! One picture, as seen from the body's space.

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
/// Metres round a knuckle in which the real hand may be, however its fingers are held.
const HAND_REACH: f32 = 0.075;

pub struct PhotoView<'a> {
    pub shot: &'a Shot,
    camera: Camera,
    warp: Warp,
    /// Where the camera is.
    pub eye: Vec3,
    face: Rigid,
    /// In the camera's space.
    knuckles: [Vec3; 2],
    is_front: bool,
    /// Whether the scan has no picture of the whole body.
    is_selfie: bool,
}

impl<'a> PhotoView<'a> {
    /// The one that shows the face best is first.
    pub fn all(body: &FittedBody, shots: &'a [Shot], volume: (Vec3, Vec3)) -> Vec<Self> {
        let mannequin = mannequin_of(&body.joints);
        let moves: Vec<_> = body.views.iter().map(|view| view.body_from_camera).collect();
        let warps = Warp::of_views(&moves, &mannequin, volume);
        let view_of = |((shot, fitted), warp): ((&'a Shot, &FittedView), Warp)| Self {
            shot,
            camera: fitted.camera,
            eye: fitted.body_from_camera[0].origin(),
            face: body.face,
            knuckles: Side::BOTH.map(|side| warp.to_camera(body.joints[Joint::Hand(side)])),
            warp,
            is_front: false,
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
        let is_behind = |knuckle: &Vec3| {
            seen.z > knuckle.z + HAND_REACH && (seen * (knuckle.z / seen.z) - knuckle).norm() < HAND_REACH
        };
        let is_elsewhere = if self.shot.is_close_up() {
            // Below the throat, the shoulders may have been turned any way.
            self.face.unapply(point).y < if self.is_front { -0.16 } else { -0.12 } && !self.is_selfie
        } else {
            self.knuckles.iter().any(is_behind)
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
