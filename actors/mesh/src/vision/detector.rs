//! BlazePose's detector, which finds people by their heads: Bazarevsky, Grishchenko, Raveendran, Zhu, Zhang and
//! Grundmann, "BlazePose: On-device Real-time Body Pose Tracking" (2020).

use bodycast_model::Vec2;

use super::body::square_round_body;
use super::network::sigmoid;
use super::{Image, Network, Square};

const SIDE: usize = 224;
/// The picture's pixels to a cell of each of its three grids.
const STRIDES: [usize; 3] = [8, 16, 32];
/// For each guess: the head's middle and size, the hips, a point above the head, and two more that are not used.
const NUMBERS: usize = 12;
const LEAST_SCORE: f32 = 0.3;

#[derive(Clone, Copy, Debug)]
pub struct Detection {
    /// From 0 to 1.
    pub score: f32,
    pub head: Square,
    pub body: Square,
}

/// The likeliest first.
pub fn detect_people(network: &Network, image: &Image, within: Square) -> Vec<Detection> {
    let picture = within.cut(image, SIDE).map(|color| (color * 2.0).add_scalar(-1.0));
    let outputs =
        network.look(&picture, ["scores_8", "boxes_8", "scores_16", "boxes_16", "scores_32", "boxes_32"]);
    let mut guesses = Vec::new();
    for ([scores, boxes], stride) in outputs.as_chunks().0.iter().zip(STRIDES) {
        let columns = SIDE / stride;
        let cells = columns * columns;
        for (slot, score) in scores.iter().map(|&score| sigmoid(score)).enumerate() {
            if score < LEAST_SCORE {
                continue;
            }
            let cell = slot % cells;
            let anchor =
                Vec2::new((cell % columns) as f32, (cell / columns) as f32).add_scalar(0.5) * stride as f32;
            let number = |index: usize| boxes[(slot / cells * NUMBERS + index) * cells + cell];
            let place = |index: usize| {
                within.in_photograph(anchor + Vec2::new(number(index), number(index + 1)), SIDE)
            };
            guesses.push(Detection {
                score,
                head: Square { middle: place(0), side: within.side * number(2) / SIDE as f32 },
                body: square_round_body(place(4), place(6)),
            });
        }
    }
    guesses.sort_by(|a, b| b.score.total_cmp(&a.score));
    let mut people: Vec<Detection> = Vec::new();
    for guess in guesses {
        if people.iter().all(|known| known.head.share_at(guess.head.middle).norm() > 0.8) {
            people.push(guess);
        }
    }
    people
}
