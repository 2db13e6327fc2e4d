//! Finds a face's landmarks in a photograph, from a guess at where the head is.

use bodycast_model::math::bounds;
use bodycast_model::{Vec2, Vec3};

use super::face_network::{FaceNetwork, PICTURE_SIDE};
use super::{Image, Square};

/// Guesses are tried here and there, by these shares of their size.
const SHIFTS: [[f32; 2]; 4] = [[0.0, 0.16], [0.0, -0.16], [0.16, 0.0], [-0.16, 0.0]];
/// The log odds at which a face is believed in.
const BELIEVED: f32 = 3.0;
/// Below this it may be a nose and a mouth that were taken for a whole face, so the search goes on.
const SURE: f32 = 14.0;
/// The network was trained on faces with this much room round them.
const MARGIN: f32 = 1.5;
/// The outer corners of the right and the left eye.
const EYE_CORNERS: [usize; 2] = [33, 263];
/// The last looks are averaged, each a little off the others, which halves their noise.
const JITTERS: [[f32; 2]; 4] = [[0.015, 0.015], [-0.015, 0.015], [0.015, -0.015], [-0.015, -0.015]];

/// In the photograph's pixels. The third number grows away from the camera, from about the middle of the head.
pub type FaceLandmarks = Vec<Vec3>;

pub fn find_face(network: &FaceNetwork, photograph: &Image, guess: Square) -> Option<FaceLandmarks> {
    let look = |square: Square| {
        let mut seen = network.detect(&square.cut(photograph, PICTURE_SIDE));
        let scale = square.side.norm() / PICTURE_SIDE as f32;
        for landmark in &mut seen.landmarks {
            *landmark = square.in_photograph(landmark.xy(), PICTURE_SIDE).push(landmark.z * scale);
        }
        seen
    };
    let settled = |start: Square| look(square_round(&look(start).landmarks));
    let mut found = settled(guess);
    for start in SHIFTS.map(|shift| guess.shifted(shift)).into_iter().chain([guess.scaled(1.7)]) {
        if found.presence < SURE {
            found = std::cmp::max_by(found, settled(start), |a, b| a.presence.total_cmp(&b.presence));
        }
    }
    if found.presence < BELIEVED {
        return None;
    }
    let square = square_round(&look(square_round(&found.landmarks)).landmarks);
    let looks = JITTERS.map(|jitter| look(square.shifted(jitter)).landmarks);
    let mean = |landmark: usize| looks.iter().map(|look| look[landmark]).sum::<Vec3>() / looks.len() as f32;
    Some((0..found.landmarks.len()).map(mean).collect())
}

/// From the right eye's outer corner to the left one's.
pub fn eye_span(landmarks: &[Vec3]) -> Vec3 {
    landmarks[EYE_CORNERS[1]] - landmarks[EYE_CORNERS[0]]
}

/// How far the face has turned about +Y from the camera.
pub fn face_yaw(landmarks: &[Vec3]) -> f32 {
    let span = eye_span(landmarks);
    span.z.atan2(span.xy().norm())
}

fn square_round(landmarks: &[Vec3]) -> Square {
    let axes = Square {
        middle: Vec2::zeros(),
        side: eye_span(landmarks).xy().try_normalize(1e-6).unwrap_or(Vec2::x()),
    };
    let (low, high) = bounds(landmarks.iter().map(|point| axes.share_at(point.xy()).push(0.0)));
    Square { middle: axes.at((low + high).xy() / 2.0), side: axes.side * (high - low).max() * MARGIN }
}
