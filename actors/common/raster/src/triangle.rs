//! Pineda, "A Parallel Algorithm for Polygon Rasterization" (1988).

use bodycast_model::{Vec2, Vec3};

/// Calls `visit` with the place and barycentric weights of each pixel centre inside the triangle,
/// whichever way it winds. Pixel centres are at whole numbers.
#[inline]
pub fn cover(
    [a, b, c]: [Vec2; 3],
    (width, height): (usize, usize),
    mut visit: impl FnMut((usize, usize), Vec3),
) {
    let area = (b - a).perp(&(c - a));
    if !area.is_normal() {
        return;
    }
    let low = a.inf(&b).inf(&c);
    let high = a.sup(&b).sup(&c);
    let span = |low: f32, high: f32, size: usize| low.ceil() as usize..((high + 1.0) as usize).min(size);
    for y in span(low.y, high.y, height) {
        for x in span(low.x, high.x, width) {
            let pixel = Vec2::new(x as f32, y as f32);
            let a = a - pixel;
            let b = b - pixel;
            let c = c - pixel;
            let weights = Vec3::new(b.perp(&c), c.perp(&a), a.perp(&b)) / area;
            if weights.x >= 0.0 && weights.y >= 0.0 && weights.z >= 0.0 {
                visit((x, y), weights);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use bodycast_model::Plane;

    use super::*;

    #[test]
    fn two_triangles_cover_a_square_with_no_crack_and_stay_inside_the_image() {
        let [a, b, c, d] =
            [(-5.0, -5.0), (20.0, -5.0), (20.0, 20.0), (-5.0, 20.0)].map(|(x, y)| Vec2::new(x, y));
        let mut covered = Plane::filled(8, 6, false);
        for triangle in [[a, b, c], [a, d, c]] {
            cover(triangle, (8, 6), |place, _| covered[place] = true);
        }
        assert!(covered.data.iter().all(|&covered| covered));
    }
}
