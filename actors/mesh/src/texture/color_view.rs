//! What painting needs of a view, whether it came with depth or not.

use bodycast_model::{Camera, Vec3};

use crate::vision::Image;

/// Points are in the body's space.
pub trait ColorView: Sync {
    fn image(&self) -> &Image;

    fn lens(&self) -> &Camera;

    fn in_lens(&self, point: Vec3) -> Vec3;

    /// Metres across a pixel, on the person.
    fn pixel_size(&self) -> f32;

    /// Metres from an edge within which colours are not used: the surface is only known that well, and beyond it
    /// lies the background.
    fn edge_margin(&self) -> f32;

    /// Whether the image shows something else at a point that the finished surface leaves in view.
    fn hides(&self, point: Vec3) -> bool;

    /// Whether the real hand was where this point of the generated one is.
    fn shows_hand_at(&self, point: Vec3) -> bool;

    /// How many times its weight is multiplied on the head, so that the face is one sharp photograph.
    fn head_preference(&self) -> f32;

    /// A point's column and row in the image, and its depth.
    fn in_photograph(&self, point: Vec3) -> Vec3 {
        let seen = self.in_lens(point);
        self.lens().project(seen).push(seen.z)
    }
}
