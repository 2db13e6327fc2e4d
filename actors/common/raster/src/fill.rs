//! Pull-push, from Gortler, Grzeszczuk, Szeliski and Cohen, "The Lumigraph" (1996).

use std::ops::{Add, Mul};

use bodycast_model::Plane;

/// Spreads the known pixels smoothly into the unknown ones. `None` if none is known.
pub fn fill_gaps<T>(known: &Plane<Option<T>>) -> Option<Plane<T>>
where
    T: Copy + Add<Output = T> + Mul<f32, Output = T>,
{
    if known.data.len() <= 1 {
        return known.data.first().copied().flatten().map(|value| Plane::filled(1, 1, value));
    }
    let halved = Plane::from_fn(known.width.div_ceil(2), known.height.div_ceil(2), |x, y| {
        let x = 2 * x as isize;
        let y = 2 * y as isize;
        average(
            [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(right, down)| known.get(x + right, y + down).flatten()),
        )
    });
    let coarse = fill_gaps(&halved)?;
    Some(Plane::from_fn(known.width, known.height, |x, y| {
        let beside = || {
            [(-1, 0), (1, 0), (0, -1), (0, 1)]
                .map(|(dx, dy)| known.get(x as isize + dx, y as isize + dy).flatten())
        };
        let spread = || coarse.sample(x as f32 / 2.0 - 0.25, y as f32 / 2.0 - 0.25);
        known[(x, y)].or_else(|| average(beside())).unwrap_or_else(spread)
    }))
}

fn average<T: Copy + Add<Output = T> + Mul<f32, Output = T>>(values: [Option<T>; 4]) -> Option<T> {
    let count = values.iter().flatten().count();
    values.into_iter().flatten().reduce(Add::add).map(|sum| sum * (1.0 / count as f32))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn known_pixels_stay_and_the_rest_lie_between_them() {
        let mut known = Plane::filled(33, 7, None);
        assert_eq!(fill_gaps::<f32>(&known), None);
        known[(0, 3)] = Some(1.0);
        known[(32, 3)] = Some(3.0);
        let filled = fill_gaps(&known).unwrap();
        assert_eq!((filled[(0, 3)], filled[(32, 3)]), (1.0, 3.0));
        assert!(filled.data.iter().all(|value| (0.999..=3.001).contains(value)));
        assert!(filled[(4, 3)] < filled[(28, 3)]);
    }
}
