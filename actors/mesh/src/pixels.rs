//! Image operations that several steps share.

pub use bodycast_geometry::regions;
use bodycast_model::{Plane, Vec2, Vec3};

pub type PixelCoord = (usize, usize);

/// What a camera shows of one point of a surface.
#[derive(Clone, Copy)]
pub struct ColorSample {
    /// In linear light.
    pub color: Vec3,
    /// From 0 to 1.
    pub confidence: f32,
}

impl ColorSample {
    /// With another laid over it.
    pub fn under(self, over: Self) -> Self {
        let confidence = over.confidence + self.confidence * (1.0 - over.confidence);
        Self { color: self.color.lerp(&over.color, over.confidence / confidence.max(1e-6)), confidence }
    }
}

/// The first and last column, and the first and last row.
pub struct Extent {
    pub left: usize,
    pub right: usize,
    pub top: usize,
    pub bottom: usize,
}

pub fn extent(region: &[PixelCoord]) -> Extent {
    let empty = Extent { left: usize::MAX, right: 0, top: usize::MAX, bottom: 0 };
    region.iter().fold(empty, |extent, &(x, y)| Extent {
        left: extent.left.min(x),
        right: extent.right.max(x),
        top: extent.top.min(y),
        bottom: extent.bottom.max(y),
    })
}

/// The pixels within `reach` of a place, itself included, each with its offset.
pub fn around<T: Copy>(
    plane: &Plane<T>,
    (x, y): PixelCoord,
    reach: isize,
) -> impl Iterator<Item = (Vec2, T)> {
    let offsets = (-reach..=reach).flat_map(move |down| (-reach..=reach).map(move |right| (right, down)));
    offsets.filter_map(move |(right, down)| {
        Some((Vec2::new(right as f32, down as f32), plane.get(x as isize + right, y as isize + down)?))
    })
}

/// The mean sRGB, from 0 to 255, over a square `footprint` pixels wide.
#[inline]
pub fn average_color(image: &Plane<[u8; 3]>, place: Vec2, footprint: f32) -> Vec3 {
    // Each tap is a blend of two pixels each way.
    let taps = ((footprint / 1.6).ceil() as i32).clamp(1, 4);
    let offset = |tap: i32| ((tap as f32 + 0.5) / taps as f32 - 0.5) * footprint;
    let mut sum = Vec3::zeros();
    for down in 0..taps {
        for right in 0..taps {
            for (color, weight) in image.corners(place.x + offset(right), place.y + offset(down)) {
                sum += Vec3::from(color.map(f32::from)) * weight;
            }
        }
    }
    sum / (taps * taps) as f32
}

/// A Gaussian blur; `deviation` is in pixels.
pub fn blur(plane: &Plane<f32>, deviation: f32) -> Plane<f32> {
    let reach = (2.5 * deviation).ceil() as isize;
    let kernel: Vec<f32> =
        (-reach..=reach).map(|step| (-0.5 * (step as f32 / deviation).powi(2)).exp()).collect();
    let total: f32 = kernel.iter().sum();
    let transposing_pass = |plane: &Plane<f32>| {
        Plane::from_fn(plane.height, plane.width, |y, x| {
            let column = |step: isize| (x as isize + step).clamp(0, plane.width as isize - 1) as usize;
            (-reach..=reach).zip(&kernel).map(|(step, weight)| plane[(column(step), y)] * weight).sum::<f32>()
                / total
        })
    };
    transposing_pass(&transposing_pass(plane))
}

/// Each pixel's distance to the nearest seed, by Grevera's "Dead Reckoning" transform (2004).
/// A seed is held by a pixel beside it.
pub fn distance_to_seeds(mut nearest: Plane<Option<Vec2>>) -> Plane<f32> {
    let width = nearest.width as isize;
    let height = nearest.height as isize;
    let gap = |seed: Option<Vec2>, x: isize, y: isize| {
        seed.map_or(1e12, |seed| (seed - Vec2::new(x as f32, y as f32)).norm_squared())
    };
    for step in [1, -1] {
        for (row, column) in (0..height).flat_map(|row| (0..width).map(move |column| (row, column))) {
            let (x, y) = if step > 0 { (column, row) } else { (width - 1 - column, height - 1 - row) };
            let mut best = nearest[(x as usize, y as usize)];
            let mut least = gap(best, x, y);
            for (right, down) in [(-1, 0), (-1, -1), (0, -1), (1, -1)] {
                let seed = nearest.get(x + right * step, y + down * step).flatten();
                if gap(seed, x, y) < least {
                    best = seed;
                    least = gap(seed, x, y);
                }
            }
            nearest[(x as usize, y as usize)] = best;
        }
    }
    Plane::from_fn(nearest.width, nearest.height, |x, y| gap(nearest[(x, y)], x as isize, y as isize).sqrt())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distances_are_euclidean() {
        let mut seeds = Plane::filled(20, 20, None);
        seeds[(10, 10)] = Some(Vec2::new(10.5, 10.0));
        for ((x, y), distance) in distance_to_seeds(seeds).pixels().filter(|((x, y), _)| *x >= 10 || *y <= 10)
        {
            assert!((distance - (x as f32 - 10.5).hypot(y as f32 - 10.0)).abs() < 1e-4);
        }
    }
}
