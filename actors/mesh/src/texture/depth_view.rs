//! Painting from a depth camera's colour image.

use bodycast_model::{Camera, RigidExt, Vec3};

use super::ColorView;
use super::photo::EDGE_STEP;
use crate::shape::AlignedView;
use crate::vision::Image;

/// In depth pixels.
const EDGE_MARGIN_PIXELS: f32 = 0.3;
/// Added to that.
const EDGE_MARGIN_METRES: f32 = 0.004;
const FRONT_PREFERENCE: f32 = 21.0;

impl ColorView for AlignedView<'_> {
    fn image(&self) -> &Image {
        &self.view.color
    }

    fn lens(&self) -> &Camera {
        &self.view.color_camera.camera
    }

    fn in_lens(&self, point: Vec3) -> Vec3 {
        self.view.color_camera.color_from_depth.apply(self.warp.to_camera(point))
    }

    fn pixel_size(&self) -> f32 {
        self.view.distance / self.lens().fx
    }

    fn edge_margin(&self) -> f32 {
        EDGE_MARGIN_PIXELS * self.view.distance / self.view.camera.fx
            + EDGE_MARGIN_METRES * if self.view.is_masked { 1.0 } else { 1.6 }
    }

    /// The real hand, or hair that was smoothed away, may be in front.
    fn hides(&self, point: Vec3) -> bool {
        let seen = self.warp.to_camera(point);
        let reading = self.view.sample_at(seen);
        reading.measured > 0.5 && (seen.z - reading.depth) * reading.facing.max(0.5) > EDGE_STEP
    }

    fn shows_hand_at(&self, point: Vec3) -> bool {
        self.certainty_at(point) > 0.1
    }

    fn head_preference(&self) -> f32 {
        if self.is_front { FRONT_PREFERENCE } else { 1.0 }
    }
}
