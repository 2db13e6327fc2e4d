//! The part of a photograph that a network is shown.

use bodycast_model::math::bounds;
use bodycast_model::{ColorCamera, Plane, RigidExt, Vec2, Vec3};

use super::Image;
use crate::pixels::average_color;

/// In a photograph's pixels.
#[derive(Clone, Copy, Debug)]
pub struct Square {
    pub middle: Vec2,
    /// Its top side, from left to right.
    pub side: Vec2,
}

impl Square {
    /// `upward` runs from its bottom side to its top side.
    pub fn standing(middle: Vec2, upward: Vec2) -> Self {
        Self { middle, side: Vec2::new(-upward.y, upward.x) }
    }

    /// The least that holds the whole image.
    pub fn over(image: &Image) -> Self {
        let size = Vec2::new(image.width as f32, image.height as f32);
        Self { middle: size.add_scalar(-1.0) / 2.0, side: Vec2::x() * size.max() }
    }

    /// With room round a person, whose `points` are in a depth camera's space.
    pub fn round_person(lens: &ColorCamera, points: impl Iterator<Item = Vec3>) -> Self {
        let (low, high) =
            bounds(points.map(|point| lens.camera.project(lens.color_from_depth.apply(point)).push(0.0)));
        Self { middle: (low + high).xy() / 2.0, side: Vec2::x() * 1.3 * (high - low).max() }
    }

    /// `share` is from its middle, in sides to the right and down.
    pub fn at(&self, share: Vec2) -> Vec2 {
        self.middle + self.side * share.x + Vec2::new(-self.side.y, self.side.x) * share.y
    }

    /// The reverse of [`Self::at`].
    pub fn share_at(&self, place: Vec2) -> Vec2 {
        let offset = place - self.middle;
        Vec2::new(offset.dot(&self.side), self.side.perp(&offset)) / self.side.norm_squared()
    }

    /// Where a place lies that is measured from the top left corner of a cut `pixels` wide.
    pub fn in_photograph(&self, place: Vec2, pixels: usize) -> Vec2 {
        self.at((place / pixels as f32).add_scalar(-0.5))
    }

    pub fn scaled(self, scale: f32) -> Self {
        Self { side: self.side * scale, ..self }
    }

    pub fn shifted(self, share: [f32; 2]) -> Self {
        Self { middle: self.at(share.into()), ..self }
    }

    /// sRGB from 0 to 1, and black beyond the image, as most of the networks were trained with.
    pub fn cut(&self, image: &Image, pixels: usize) -> Plane<Vec3> {
        self.cut_where(image, pixels, |place| image.nearest(place.x, place.y).is_some())
    }

    /// The image's edge repeats outward, so that a head that is cut off does not seem to end there.
    pub fn cut_extended(&self, image: &Image, pixels: usize) -> Plane<Vec3> {
        self.cut_where(image, pixels, |_| true)
    }

    fn cut_where(&self, image: &Image, pixels: usize, is_shown: impl Fn(Vec2) -> bool) -> Plane<Vec3> {
        let footprint = self.side.norm() / pixels as f32;
        Plane::from_fn(pixels, pixels, |x, y| {
            let place = self.in_photograph(Vec2::new(x as f32, y as f32).add_scalar(0.5), pixels);
            if is_shown(place) { average_color(image, place, footprint) / 255.0 } else { Vec3::zeros() }
        })
    }
}
