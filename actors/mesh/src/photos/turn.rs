//! Which way the person faced in each picture. The pose network may take a back for a front, but people turn one way
//! round, so the likeliest path through all the pictures puts that right: Viterbi (1967).

use std::f32::consts::{PI, TAU};

use bodycast_model::math::wrapped;

const DIRECTIONS: usize = 48;
/// Radians by which the network is usually wrong.
const YAW_DEVIATION: f32 = 0.3;
// In the same units as the square of that error.
const MIRRORED_COST: f32 = 2.5;
const UNEVEN_COST: f32 = 2.0;
const BACKWARD_COST: f32 = 3.0;
/// For each radian: most turns begin facing the camera.
const LATE_START_COST: f32 = 0.3;

#[derive(Clone)]
struct Path {
    cost: f32,
    yaws: Vec<f32>,
}

/// What the networks make of one picture.
#[derive(Clone, Copy)]
pub struct Heading {
    pub yaw: f32,
    /// Whether it seems to be of the front, and yet shows no face.
    pub may_be_back: bool,
}

/// `seen` is in the order of the pictures.
pub fn follow_turn(seen: &[Heading]) -> Vec<f32> {
    let paths = [1.0, -1.0].into_iter().flat_map(|way| likeliest_paths(seen, way));
    paths.min_by(|a, b| a.cost.total_cmp(&b.cost)).map_or(Vec::new(), |path| path.yaws)
}

/// One that ends in each direction.
fn likeliest_paths(seen: &[Heading], way: f32) -> Vec<Path> {
    let even_step = TAU / seen.len() as f32;
    let step_cost = |from: f32, to: f32| match wrapped(way * (to - from)) {
        step if step < -0.1 => BACKWARD_COST,
        step => (step / even_step - 1.0).powi(2).min(UNEVEN_COST),
    };
    let mut paths = vec![Path { cost: 0.0, yaws: Vec::new() }];
    for &seen in seen {
        let extended = |direction: usize| {
            let yaw = wrapped(direction as f32 / DIRECTIONS as f32 * TAU);
            let error = |seen: f32| (wrapped(yaw - seen) / YAW_DEVIATION).powi(2);
            let mirrored = if seen.may_be_back { MIRRORED_COST + error(PI - seen.yaw) } else { f32::MAX };
            let here = error(seen.yaw).min(mirrored);
            let cost = |path: &Path| {
                path.cost
                    + here
                    + path.yaws.last().map_or(LATE_START_COST * yaw.abs(), |&last| step_cost(last, yaw))
            };
            let best =
                paths.iter().min_by(|a, b| cost(a).total_cmp(&cost(b))).expect("there is always a path");
            Path { cost: cost(best), yaws: [&best.yaws[..], &[yaw]].concat() }
        };
        paths = (0..DIRECTIONS).map(extended).collect();
    }
    paths
}

/// The widest angle from which no picture was taken.
pub fn widest_gap(yaws: &[f32]) -> f32 {
    let mut sorted = yaws.to_vec();
    sorted.sort_by(f32::total_cmp);
    let gaps = sorted.windows(2).map(|pair| pair[1] - pair[0]);
    gaps.fold(TAU - (sorted.last().unwrap_or(&0.0) - sorted.first().unwrap_or(&0.0)), f32::max)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Those in `backs` show no face.
    fn followed(degrees: &[f32], backs: std::ops::Range<usize>) -> Vec<f32> {
        let heading = |(slot, degrees): (usize, &f32)| Heading {
            yaw: degrees.to_radians(),
            may_be_back: backs.contains(&slot),
        };
        follow_turn(&degrees.iter().enumerate().map(heading).collect::<Vec<_>>())
    }

    #[test]
    fn backs_that_were_taken_for_fronts_are_turned_round() {
        let yaws = followed(&[0.0, -45.0, -90.0, -45.0, 0.0, 45.0, 90.0, 45.0], 3..6);
        for (step, yaw) in yaws.into_iter().enumerate() {
            assert!(wrapped(yaw + step as f32 * TAU / 8.0).abs() < 0.1);
        }
    }

    #[test]
    fn pictures_out_of_order_keep_their_yaws_and_one_side_stays_one_side() {
        let shuffled = [30.0, 150.0, 0.0, -120.0, 90.0, 180.0, -30.0, 60.0, -150.0, -60.0, 120.0, -90.0];
        for (yaw, degrees) in followed(&shuffled, 0..0).into_iter().zip(shuffled) {
            assert!(wrapped(yaw - f32::to_radians(degrees)).abs() < 0.3);
        }
        assert!(widest_gap(&followed(&[0.0, 30.0, 5.0, -30.0, 0.0, 10.0], 0..6)) > PI);
    }
}
