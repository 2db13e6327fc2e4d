//! How a texture is read between its texels and past its edges.

use image::RgbaImage;

use crate::Vec2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wrap {
    Repeat,
    Clamp,
    Mirror,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filter {
    Linear,
    Nearest,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sampler {
    /// Across, and down.
    pub wrap: [Wrap; 2],
    pub magnify: Filter,
    pub minify: Filter,
    pub has_mipmaps: bool,
}

impl Default for Sampler {
    fn default() -> Self {
        Self { wrap: [Wrap::Repeat; 2], magnify: Filter::Linear, minify: Filter::Linear, has_mipmaps: true }
    }
}

impl Sampler {
    /// The four texels round a point, with their weights when magnified.
    #[inline]
    pub fn taps(&self, image: &RgbaImage, uv: Vec2) -> [([u8; 4], f32); 4] {
        let (left, right, across) = self.neighbours(self.wrap[0], uv.x, image.width());
        let (top, bottom, down) = self.neighbours(self.wrap[1], uv.y, image.height());
        [
            (image[(left, top)].0, (1.0 - across) * (1.0 - down)),
            (image[(right, top)].0, across * (1.0 - down)),
            (image[(left, bottom)].0, (1.0 - across) * down),
            (image[(right, bottom)].0, across * down),
        ]
    }

    /// The texels before and after, and the weight of the latter.
    #[inline]
    fn neighbours(&self, wrap: Wrap, coordinate: f32, size: u32) -> (u32, u32, f32) {
        let place = coordinate * size as f32 - 0.5;
        let share = place - place.floor();
        let before = i64::from(place.floor() as i32);
        let weight = if self.magnify == Filter::Nearest { share.round() } else { share };
        (wrap.texel(before, size.into()), wrap.texel(before + 1, size.into()), weight)
    }
}

impl Wrap {
    #[inline]
    fn texel(self, index: i64, size: i64) -> u32 {
        let inside = match self {
            _ if (0..size).contains(&index) => index,
            Self::Repeat => index.rem_euclid(size),
            Self::Clamp => index.clamp(0, size - 1),
            Self::Mirror => index.rem_euclid(2 * size).min((-1 - index).rem_euclid(2 * size)),
        };
        inside as u32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_wrap_goes_on_past_both_edges() {
        let row = |wrap: Wrap| (-4..7).map(|index| wrap.texel(index, 3)).collect::<Vec<_>>();
        assert_eq!(row(Wrap::Repeat), [2, 0, 1, 2, 0, 1, 2, 0, 1, 2, 0]);
        assert_eq!(row(Wrap::Clamp), [0, 0, 0, 0, 0, 1, 2, 2, 2, 2, 2]);
        assert_eq!(row(Wrap::Mirror), [2, 2, 1, 0, 0, 1, 2, 2, 1, 0, 0]);
    }
}
