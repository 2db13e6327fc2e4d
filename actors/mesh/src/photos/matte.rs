//! Sharpens a guessed outline. Each pixel near it is judged by the colours that are surely the person's, and surely
//! the room's, close by: Bai, Wang, Simons and Sapiro, "Video SnapCut" (2009).

use bodycast_model::{Plane, Vec2};

use crate::pixels::{PixelCoord, blur};
use crate::vision::Image;

// In multiples of the guesses' usual error.
const UNSURE: f32 = 2.5;
const PERSON_SAMPLES: std::ops::Range<f32> = -7.0..-0.6;
const ROOM_SAMPLES: std::ops::Range<f32> = 1.4..9.0;
const SAMPLE_SPACING: f32 = 0.7;
const TILE: f32 = 2.5;

const SAMPLES: usize = 64;
/// Of 255: colours this far apart are a quarter alike.
const COLOR_SPREAD: f32 = 14.0;
/// The likelihood of a colour that no sample has.
const UNSEEN_COLOR: f32 = 0.0015;
/// The log odds of what is sure.
const SURE: f32 = 5.0;
/// How firmly neighbours of one colour agree, against what each thinks alone.
const COHESION: f32 = 2.0;
const SWEEPS: usize = 10;

/// One row for each channel.
struct Samples([[f32; SAMPLES]; 3]);

/// Returns how far each pixel is on the person, from 0 to 1. `guesses` are distances outside the person, which are
/// usually wrong by `slack`. Both are in pixels.
pub fn matte(image: &Image, guesses: [&Plane<f32>; 2], slack: f32) -> Plane<f32> {
    let both = |place: PixelCoord| guesses.map(|guess| guess[place] / slack);
    let outside_either = |place: PixelCoord| both(place).into_iter().fold(f32::MIN, f32::max);
    let outside_both = |place: PixelCoord| both(place).into_iter().fold(f32::MAX, f32::min);
    let lattice = |spacing: usize| {
        (0..image.height)
            .step_by(spacing)
            .flat_map(move |y| (0..image.width).step_by(spacing).map(move |x| (x, y)))
    };
    let spacing = ((SAMPLE_SPACING * slack).round() as usize).max(1);
    let mut person: Vec<PixelCoord> =
        lattice(spacing).filter(|&place| PERSON_SAMPLES.contains(&outside_either(place))).collect();
    let mut room: Vec<PixelCoord> =
        lattice(spacing).filter(|&place| ROOM_SAMPLES.contains(&outside_both(place))).collect();

    let mut odds = Plane::from_fn(image.width, image.height, |x, y| SURE.copysign(-outside_both((x, y))));
    let mut unsure: Vec<(PixelCoord, f32)> = Vec::new();
    let tile = (TILE * slack) as usize + 1;
    for (left, top) in lattice(tile) {
        let places = (top..image.height.min(top + tile))
            .flat_map(|y| (left..image.width.min(left + tile)).map(move |x| (x, y)));
        let mut places = places
            .filter(|&place| outside_either(place) > -UNSURE && outside_both(place) < UNSURE)
            .peekable();
        let middle = Vec2::new((left + tile / 2) as f32, (top + tile / 2) as f32);
        let samples = places.peek().and_then(|_| {
            Samples::near(image, &mut person, middle).zip(Samples::near(image, &mut room, middle))
        });
        let Some((person, room)) = samples else { continue };
        for place in places {
            let by_color = (person.likelihood(image[place]) / room.likelihood(image[place])).ln();
            let by_place: f32 = both(place).iter().map(|outside| outside.clamp(-UNSURE, UNSURE) / -2.0).sum();
            odds[place] = (by_color + by_place).clamp(-SURE, SURE);
            unsure.push((place, odds[place]));
        }
    }
    cohere(&mut odds, image, &unsure);
    blur(&odds.map(|odds| (0.5 + odds / SURE).clamp(0.0, 1.0)), (0.15 * slack).max(0.7))
}

/// Gauss-Seidel sweeps, in which the odds spread everywhere but across the image's edges.
fn cohere(odds: &mut Plane<f32>, image: &Image, unsure: &[(PixelCoord, f32)]) {
    let links_of = |&(place, _): &(PixelCoord, f32)| {
        let mut links = [(0, 0.0); 4];
        for (link, next) in links.iter_mut().zip(image.beside(place)) {
            let steps = (0..3).map(|channel| f32::from(image[place][channel].abs_diff(image[next][channel])));
            *link = (
                next.1 * image.width + next.0,
                COHESION * likeness(steps.map(|step| step * step).sum::<f32>() / 2.0),
            );
        }
        links
    };
    let links: Vec<[(usize, f32); 4]> = unsure.iter().map(links_of).collect();
    for _ in 0..SWEEPS {
        for (&(place, own), links) in unsure.iter().zip(&links) {
            let sum: f32 = links.iter().map(|&(next, weight)| odds.data[next] * weight).sum();
            odds[place] = (own + sum) / (1.0 + links.iter().map(|(_, weight)| weight).sum::<f32>());
        }
    }
}

#[inline]
fn likeness(squared_distance: f32) -> f32 {
    let root = 1.0 / (1.0 + squared_distance / (COLOR_SPREAD * COLOR_SPREAD));
    root * root
}

impl Samples {
    /// Reorders `places`. `None` if they are too few.
    fn near(image: &Image, places: &mut [PixelCoord], middle: Vec2) -> Option<Self> {
        // Walls, floors and clothes all change more from top to bottom than from side to side.
        let apart =
            |&(x, y): &PixelCoord| (x as f32 - middle.x).powi(2) + 2.0 * (y as f32 - middle.y).powi(2);
        places.get(SAMPLES)?;
        places.select_nth_unstable_by_key(SAMPLES, |place| apart(place).to_bits());
        Some(Self([0, 1, 2].map(|channel| std::array::from_fn(|slot| image[places[slot]][channel].into()))))
    }

    #[inline]
    fn likelihood(&self, color: [u8; 3]) -> f32 {
        let [red, green, blue] = color.map(f32::from);
        let [reds, greens, blues] = &self.0;
        // Summed in lanes, which the compiler can then do together.
        let mut lanes = [0.0; 8];
        for first in (0..SAMPLES).step_by(lanes.len()) {
            for (lane, sum) in lanes.iter_mut().enumerate() {
                let slot = first + lane;
                *sum += likeness(
                    (reds[slot] - red).powi(2)
                        + (greens[slot] - green).powi(2)
                        + (blues[slot] - blue).powi(2),
                );
            }
        }
        lanes.iter().sum::<f32>() / SAMPLES as f32 + UNSEEN_COLOR
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outline_that_is_guessed_too_far_out_or_in_moves_to_the_colours_edge() {
        let from_middle = |x: usize, y: usize| (x as f32 - 80.0).hypot(y as f32 - 80.0);
        let striped = |x: usize| if x % 10 < 5 { [200, 200, 190] } else { [90, 120, 60] };
        let image =
            Plane::from_fn(
                160,
                160,
                |x, y| if from_middle(x, y) < 40.0 { [150, 40, 50] } else { striped(x) },
            );
        for radius in [35.0, 45.0] {
            let guess = Plane::from_fn(160, 160, |x, y| from_middle(x, y) - radius);
            for ((x, y), share) in matte(&image, [&guess; 2], 5.0).pixels() {
                let outside = from_middle(x, y) - 40.0;
                assert!(outside.abs() < 1.0 || (share > 0.5) == (outside < 0.0), "at {x}, {y}");
            }
        }
    }
}
