//! Doubles a LiDAR's depth image, in which an arm is about five pixels wide.
//!
//! Its edges are soft: a pixel there reads between the two surfaces, nearer to the one that fills more of it. So each
//! new pixel goes to the surface that the interpolated depth is nearer to, which places the edge within a pixel.

use bodycast_model::Plane;

/// Neighbours further apart than this share of their depth are on different surfaces.
const STEP: f32 = 0.02;
/// Pixels each way in which an edge's two surfaces are looked for.
const REACH: f32 = 2.0;

pub fn doubled(depth: &Plane<f32>, is_confident: Option<&Plane<bool>>) -> Plane<f32> {
    let sound = Plane::from_fn(depth.width, depth.height, |x, y| {
        let is_believed = is_confident.is_none_or(|is_confident| is_confident[(x, y)]);
        (depth[(x, y)] > 0.0 && is_believed && !is_flying(depth, x, y)).then_some(depth[(x, y)])
    });
    Plane::from_fn(2 * depth.width, 2 * depth.height, |x, y| {
        if depth[(x / 2, y / 2)] == 0.0 {
            return 0.0;
        }
        let [x, y] = [x, y].map(|fine| fine as f32 / 2.0 - 0.25);
        let measured = depth.corners(x, y).into_iter().filter(|&(reading, _)| reading > 0.0);
        let between = weighted_mean(measured);
        let is_smooth = sound
            .corners(x, y)
            .iter()
            .all(|(reading, _)| reading.is_some_and(|reading| (reading - between).abs() < STEP * between));
        if is_smooth { between } else { nearest_surface(&sound, x, y, between).unwrap_or(between) }
    })
}

/// Whether it lies well between its two neighbours, across or down.
fn is_flying(depth: &Plane<f32>, x: usize, y: usize) -> bool {
    let here = depth[(x, y)];
    [(1, 0), (0, 1)].into_iter().any(|(right, down)| {
        let [before, after] = [-1, 1].map(|sign| {
            let beside = depth.get(x as isize + sign * right, y as isize + sign * down);
            beside.filter(|&beside| beside > 0.0).unwrap_or(here)
        });
        here - before.min(after) > STEP * here && before.max(after) - here > STEP * here
    })
}

/// The depth at a place, from those sound readings round it that are on the surface nearest to `between`.
fn nearest_surface(sound: &Plane<Option<f32>>, x: f32, y: f32, between: f32) -> Option<f32> {
    let within_reach = |middle: f32| (middle - REACH).ceil() as isize..=(middle + REACH) as isize;
    let around = || {
        let places = within_reach(y).flat_map(move |row| within_reach(x).map(move |column| (column, row)));
        places.filter_map(|(column, row)| {
            let distance_squared = (column as f32 - x).powi(2) + (row as f32 - y).powi(2);
            Some((sound.get(column, row)??, distance_squared.powi(-2)))
        })
    };
    let gap = |reading: f32| (reading - between).abs();
    let surface = around().map(|(reading, _)| reading).min_by(|&a, &b| gap(a).total_cmp(&gap(b)))?;
    Some(weighted_mean(around().filter(|(reading, _)| (reading - surface).abs() < STEP * surface)))
}

fn weighted_mean(readings: impl Iterator<Item = (f32, f32)>) -> f32 {
    let (sum, total) =
        readings.fold((0.0, 0.0), |(sum, total), (reading, weight)| (sum + reading * weight, total + weight));
    sum / total
}

#[cfg(test)]
mod tests {
    use super::*;

    fn middle_row(row: &[f32], confident: Option<&[u8]>) -> Vec<f32> {
        let depth = Plane::from_fn(row.len(), 4, |x, _| row[x]);
        let is_confident = confident.map(|levels| Plane::from_fn(row.len(), 4, |x, _| levels[x] > 0));
        let fine = doubled(&depth, is_confident.as_ref());
        (0..fine.width).map(|x| (fine[(x, 4)] * 1000.0).round() / 1000.0).collect()
    }

    #[test]
    fn a_slope_stays_straight_and_a_hole_stays_a_hole() {
        assert_eq!(middle_row(&[2.0, 2.02, 2.04], None), [2.0, 2.005, 2.015, 2.025, 2.035, 2.04]);
        assert_eq!(middle_row(&[2.0, 0.0, 2.0], None), [2.0, 2.0, 0.0, 0.0, 2.0, 2.0]);
    }

    #[test]
    fn a_soft_edge_becomes_sharp_where_the_nearer_surface_ends() {
        for (mixed, near_pixels) in [(2.1, 6), (2.5, 5), (2.9, 4)] {
            let row = middle_row(&[2.0, 2.0, mixed, 3.0, 3.0], None);
            assert_eq!(row, [vec![2.0; near_pixels], vec![3.0; 10 - near_pixels]].concat());
        }
    }

    #[test]
    fn a_doubtful_reading_gives_way_to_its_neighbours_but_a_doubtful_wall_is_kept() {
        assert_eq!(middle_row(&[2.0, 1.7, 2.0], Some(&[2, 0, 1])), [2.0; 6]);
        assert_eq!(middle_row(&[6.0, 6.0, 6.0], Some(&[0, 0, 0])), [6.0; 6]);
    }
}
