//! Finds a face's landmarks in a photograph, from a guess at where the head is.

use bodycast_model::math::bounds;
use bodycast_model::{Plane, Vec2, Vec3};

use super::network::{LandmarkNetwork, PICTURE_SIDE};

/// Guesses are tried here and there, by these shares of their size.
const SHIFTS: [[f32; 2]; 5] = [[0.0, 0.0], [0.0, 0.16], [0.0, -0.16], [0.16, 0.0], [-0.16, 0.0]];
/// The log odds at which a face is believed in.
const CERTAIN: f32 = 3.0;
/// The network was trained on faces with this much room round them.
const MARGIN: f32 = 1.5;
/// The outer corners of the right and the left eye.
const EYE_CORNERS: [usize; 2] = [33, 263];
/// The last looks are averaged, each a little off the others, which halves their noise.
const JITTERS: [[f32; 2]; 4] = [[0.015, 0.015], [-0.015, 0.015], [0.015, -0.015], [-0.015, -0.015]];

/// A square in a photograph's pixels.
#[derive(Clone, Copy)]
pub struct Square {
    pub middle: Vec2,
    /// Its top side, from left to right.
    pub side: Vec2,
}

impl Square {
    /// `share` is from its middle, in sides to the right and down.
    fn at(&self, share: Vec2) -> Vec2 {
        self.middle + self.side * share.x + Vec2::new(-self.side.y, self.side.x) * share.y
    }

    fn shifted(self, share: [f32; 2]) -> Self {
        Self { middle: self.at(share.into()), ..self }
    }

    fn round(landmarks: &[Vec2]) -> Self {
        let [from, to] = EYE_CORNERS.map(|landmark| landmarks[landmark]);
        let right = (to - from).try_normalize(1e-6).unwrap_or(Vec2::x());
        let (low, high) =
            bounds(landmarks.iter().map(|point| Vec3::new(point.dot(&right), right.perp(point), 0.0)));
        let middle = Self { middle: Vec2::zeros(), side: right }.at((low + high).xy() / 2.0);
        Self { middle, side: right * (high - low).max() * MARGIN }
    }
}

/// In the photograph's pixels.
pub fn find_landmarks(
    network: &LandmarkNetwork,
    photograph: &Plane<[u8; 3]>,
    guess: Square,
) -> Option<Vec<Vec2>> {
    let look = |square: Square| {
        let in_photograph = |place: Vec2| square.at((place / PICTURE_SIDE as f32).add_scalar(-0.5));
        let mut detection = network.detect(&Plane::from_fn(PICTURE_SIDE, PICTURE_SIDE, |x, y| {
            let place = in_photograph(Vec2::new(x as f32, y as f32).add_scalar(0.5));
            let corners = photograph.corners(place.x, place.y);
            corners.iter().map(|(color, weight)| Vec3::from(color.map(f32::from)) * (weight / 255.0)).sum()
        }));
        for landmark in &mut detection.landmarks {
            *landmark = in_photograph(*landmark);
        }
        detection
    };
    let settled = |shift: [f32; 2]| look(Square::round(&look(guess.shifted(shift)).landmarks));
    let found = SHIFTS.into_iter().map(settled).find(|detection| detection.presence > CERTAIN)?;
    let square = Square::round(&found.landmarks);
    let looks = JITTERS.map(|jitter| look(square.shifted(jitter)).landmarks);
    let mean = |landmark: usize| looks.iter().map(|look| look[landmark]).sum::<Vec2>() / looks.len() as f32;
    Some((0..found.landmarks.len()).map(mean).collect())
}
