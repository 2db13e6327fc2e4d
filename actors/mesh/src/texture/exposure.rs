//! Undoes the camera's change of exposure and white balance from view to view.

use bodycast_geometry::{Mesh, Texel};
use bodycast_model::Vec3;
use bodycast_model::math::median;
use rayon::prelude::*;

use super::photo::Photo;

/// Rings of neighbours that each view's colours are spread over, so that opposite views meet.
const SPREAD: usize = 4;
const MIN_SHARED: usize = 50;
/// Darker than this is mostly the sensor's noise.
const DARKEST: f32 = 0.004;
const LARGEST_GAIN: f32 = 2.5;

/// One photo beside another, where they show the same surface.
struct Overlap {
    other: usize,
    /// How much brighter the other is.
    log_ratio: Vec3,
    vertices: f32,
}

/// Sets each photo's gain so that it agrees with the others where they show the same surface.
pub fn match_exposures(photos: &mut [Photo<'_>], mesh: &Mesh) {
    let neighbours = mesh.neighbours();
    let spread = if photos.len() > 4 { 0 } else { SPREAD };
    let log_colors: Vec<Vec<Option<Vec3>>> = (photos.par_iter())
        .map(|photo| {
            let seen = |vertex: usize| {
                photo
                    .sample(&Texel::at_vertex(vertex))
                    .filter(|seen| seen.confidence > 0.3 && seen.color.min() > DARKEST)
            };
            let mut colors: Vec<Option<Vec3>> =
                (0..mesh.positions.len()).map(|vertex| Some(seen(vertex)?.color.map(f32::ln))).collect();
            for _ in 0..spread {
                let beside = |vertex: usize| {
                    bodycast_model::math::mean(neighbours.of(vertex).filter_map(|next| colors[next]))
                };
                colors = (0..colors.len()).map(|vertex| colors[vertex].or_else(|| beside(vertex))).collect();
            }
            colors
        })
        .collect();

    let comparisons: Vec<Vec<Overlap>> = (log_colors.par_iter())
        .map(|own| {
            let compare = |(other, theirs): (usize, &Vec<Option<Vec3>>)| {
                let gaps: Vec<Vec3> =
                    own.iter().zip(theirs).filter_map(|(own, theirs)| Some((*theirs)? - (*own)?)).collect();
                let middle =
                    Vec3::from_fn(|channel, _| median(gaps.iter().map(|gap| gap[channel])).unwrap_or(0.0));
                (gaps.len() >= MIN_SHARED && !std::ptr::eq(own, theirs)).then_some(Overlap {
                    other,
                    log_ratio: middle,
                    vertices: gaps.len() as f32,
                })
            };
            log_colors.iter().enumerate().filter_map(compare).collect()
        })
        .collect();
    let mut log_gains = vec![Vec3::zeros(); photos.len()];
    for photo in (1..photos.len()).cycle().take(100 * photos.len()) {
        let total: f32 = comparisons[photo].iter().map(|overlap| overlap.vertices).sum();
        log_gains[photo] = comparisons[photo]
            .iter()
            .map(|overlap| (overlap.log_ratio + log_gains[overlap.other]) * overlap.vertices / total)
            .sum();
    }
    // No one view's exposure is the right one, so the avatar gets their average.
    let average = log_gains.iter().sum::<Vec3>() / photos.len() as f32;
    for (photo, log_gain) in photos.iter_mut().zip(log_gains) {
        let log_gain = log_gain - average;
        photo.gain = log_gain.map(|log| log.exp().clamp(1.0 / LARGEST_GAIN, LARGEST_GAIN));
    }
}
