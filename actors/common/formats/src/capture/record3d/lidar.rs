//! Doubles a LiDAR's depth image, in which an arm is about five pixels wide.
//!
//! Its edges are soft: a pixel there reads between the two surfaces, nearer to the one that fills more of it. So each
//! new pixel goes to the surface that the interpolated depth is nearer to, which places the edge within a pixel.

use bodycast_model::Plane;

/// Neighbours further apart than this share of their depth are on different surfaces.
const STEP: f32 = 0.02;
/// Pixels each way in which an edge's two surfaces are looked for.
const REACH: f32 = 2.0;
/// In metres: that of an upper arm, and of most of a body's edges.
const RIM_RADIUS: f32 = 0.045;

#[derive(Clone, Copy)]
struct Estimate {
    depth: f32,
    /// New pixels from the nearest reading that it was made from, if it does not lie among them.
    carried: f32,
}

/// Readings that are doubtful, or mix two surfaces, give way to those round them. `focal` is the focal length, in the new pixels.
pub fn doubled(depth: &Plane<f32>, is_confident: Option<&Plane<bool>>, focal: f32) -> Plane<f32> {
    let sound = Plane::from_fn(depth.width, depth.height, |x, y| {
        let is_believed = is_confident.is_none_or(|is_confident| is_confident[(x, y)]);
        (depth[(x, y)] > 0.0 && is_believed && !is_flying(depth, x, y)).then_some(depth[(x, y)])
    });
    let sharp = Plane::from_fn(2 * depth.width, 2 * depth.height, |x, y| {
        if depth[(x / 2, y / 2)] == 0.0 {
            return Estimate { depth: 0.0, carried: 0.0 };
        }
        let [x, y] = [x, y].map(|fine| fine as f32 / 2.0 - 0.25);
        let measured = depth.corners(x, y).into_iter().filter(|&(reading, _)| reading > 0.0);
        let between = Estimate { depth: weighted_mean(measured), carried: 0.0 };
        let is_near = |reading: f32| (reading - between.depth).abs() < STEP * between.depth;
        let is_smooth = sound.corners(x, y).iter().all(|(reading, _)| reading.is_some_and(is_near));
        if is_smooth { between } else { nearest_surface(&sound, x, y, between.depth).unwrap_or(between) }
    });
    Plane::from_fn(sharp.width, sharp.height, |x, y| rounded(&sharp, x, y, focal))
}

/// A surface that is carried flat to its outline would make the body thin, so it is bent away there.
fn rounded(sharp: &Plane<Estimate>, x: usize, y: usize, focal: f32) -> f32 {
    let Estimate { depth, carried } = sharp[(x, y)];
    if carried == 0.0 {
        return depth;
    }
    let reach = 2 * REACH as isize;
    let offsets = (-reach..=reach).flat_map(|down| (-reach..=reach).map(move |right| (right, down)));
    let behind = offsets.filter(|(right, down)| {
        sharp
            .get(x as isize + right, y as isize + down)
            .is_some_and(|other| other.depth > (1.0 + 2.0 * STEP) * depth)
    });
    let Some(squared) = behind.map(|(right, down)| right * right + down * down).min() else { return depth };
    let inward = (squared as f32).sqrt() - 0.5;
    let rise = |pixels: f32| {
        let metres = (pixels * depth / focal).min(RIM_RADIUS);
        (metres * (2.0 * RIM_RADIUS - metres)).sqrt()
    };
    depth + rise(inward + carried) - rise(inward)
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
fn nearest_surface(sound: &Plane<Option<f32>>, x: f32, y: f32, between: f32) -> Option<Estimate> {
    let within_reach = |middle: f32| (middle - REACH).ceil() as isize..=(middle + REACH) as isize;
    let around = || {
        let places = within_reach(y).flat_map(move |row| within_reach(x).map(move |column| (column, row)));
        places.filter_map(|(column, row)| {
            Some((sound.get(column, row)??, (column as f32 - x).hypot(row as f32 - y)))
        })
    };
    let gap = |reading: f32| (reading - between).abs();
    let surface = around().map(|(reading, _)| reading).min_by(|&a, &b| gap(a).total_cmp(&gap(b)))?;
    let on_it = || around().filter(|(reading, _)| (reading - surface).abs() < STEP * surface);
    Some(Estimate {
        depth: weighted_mean(on_it().map(|(reading, distance)| (reading, distance.powi(-4)))),
        carried: 2.0 * on_it().map(|(_, distance)| distance).fold(f32::MAX, f32::min),
    })
}

fn weighted_mean(readings: impl Iterator<Item = (f32, f32)>) -> f32 {
    let (sum, total) =
        readings.fold((0.0, 0.0), |(sum, total), (reading, weight)| (sum + reading * weight, total + weight));
    sum / total
}

#[cfg(test)]
mod tests;
