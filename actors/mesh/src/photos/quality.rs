//! Whether a picture is light and sharp enough.

use bodycast_model::math::{median, quantile};
use bodycast_model::{Plane, Vec2};

use super::PhotoFlaw;
use super::shot::Shot;
use crate::pixels::blur;
use crate::vision::Image;

/// Of 255. In any light that shows a face, something in the picture is brighter than this.
const DIM: f32 = 55.0;
/// The standard deviation of the worst blur that leaves an outline, and a face, in metres.
const BLURRED_BODY: f32 = 0.009;
const BLURRED_FACE: f32 = 0.003;
/// Pixels of blur that any picture may have.
const SOFT_PIXELS: f32 = 2.2;

pub fn is_dark(image: &Image) -> bool {
    let levels =
        image.data.iter().step_by(image.data.len() / 20_000 + 1).map(|color| color.iter().max().copied());
    quantile(&mut levels.flatten().map(f32::from).collect::<Vec<_>>(), 0.99).is_some_and(|level| level < DIM)
}

pub fn quality_flaw(shot: &Shot) -> Option<PhotoFlaw> {
    let limit = if shot.is_close_up() { BLURRED_FACE } else { BLURRED_BODY } / shot.pixel_size;
    if is_dark(&shot.image) {
        Some(PhotoFlaw::TooDark)
    } else {
        let is_near = |place: (usize, usize)| shot.outline[place] * shot.pixel_size < 0.02;
        (edge_width(&shot.image, is_near, limit.max(SOFT_PIXELS)) > limit.max(SOFT_PIXELS))
            .then_some(PhotoFlaw::Blurred)
    }
}

/// What would make a close-up better, though it will do.
pub fn advice_on_face(shot: &Shot) -> Option<PhotoFlaw> {
    let top_row = &shot.outline.data[..shot.outline.width];
    let cut_width = top_row.iter().filter(|&&outside| outside < 0.0).count() as f32 * shot.pixel_size;
    if cut_width > 0.09 {
        Some(PhotoFlaw::HairCutOff)
    } else {
        (shot.pixel_size > 0.002).then_some(PhotoFlaw::SmallFace)
    }
}

/// The blur of the strongest edges in pixels, across or down, whichever is worse. Blurring again by `probe` flattens a
/// sharp edge far more than a soft one: Zhuo and Sim, "Defocus Map Estimation from a Single Image" (2011).
fn edge_width(image: &Image, is_wanted: impl Fn((usize, usize)) -> bool, probe: f32) -> f32 {
    let grey = image.map(|color| color.iter().map(|&level| f32::from(level)).sum::<f32>());
    let blurred = blur(&grey, probe);
    let width_along = |axis: Vec2| {
        let slope = |plane: &Plane<f32>, place: Vec2| {
            let [before, after] = [place, place + axis].map(|place| plane.sample(place.x, place.y));
            (after - before).abs()
        };
        let places = grey.pixels().step_by(3).filter(|&(place, _)| is_wanted(place));
        let places = places.map(|((x, y), _)| Vec2::new(x as f32, y as f32));
        let edges: Vec<(Vec2, f32)> = places.map(|place| (place, slope(&blurred, place))).collect();
        let strong = quantile(&mut edges.iter().map(|edge| edge.1).collect::<Vec<_>>(), 0.985)?;
        let flattening = |&(place, soft): &(Vec2, f32)| {
            let near = -(probe as i32)..=probe as i32;
            near.map(|step| slope(&grey, place + axis * step as f32)).fold(0.0, f32::max) / soft
        };
        let ratio = median(edges.iter().filter(|edge| edge.1 > strong).map(flattening))?;
        Some(probe / (ratio * ratio - 1.0).max(0.01).sqrt())
    };
    [Vec2::x(), Vec2::y()].into_iter().filter_map(width_along).fold(0.0, f32::max)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_width_of_an_edge_is_measured_whatever_its_contrast() {
        for (contrast, width) in [(200.0, 1.5), (200.0, 4.0), (90.0, 4.0)] {
            let disc = Plane::from_fn(160, 160, |x, y| {
                if (x as f32 - 80.0).hypot(y as f32 - 80.0) < 50.0 { contrast } else { 0.0 }
            });
            let image = blur(&disc, width).map(|level| [(level + 20.5) as u8; 3]);
            let measured = edge_width(&image, |_| true, 3.0);
            assert!((measured / width - 1.0).abs() < 0.25, "{measured} for {width}");
        }
    }
}
