//! Grishchenko, Ablavatski, Kartynnik, Raveendran and Grundmann, "Attention Mesh" (2020): a first network places 468
//! landmarks, and three small ones then look again at its features round the lips and each eye.

use bodycast_assets::FACE_LANDMARKS;
use bodycast_model::math::bounds;
use bodycast_model::math::nalgebra::Matrix2;
use bodycast_model::{Plane, Vec2, Vec3};

use super::Network;

/// Pixels along the side of the picture that it takes.
pub const PICTURE_SIDE: usize = 192;
/// The picture's pixels to one cell of the features.
const STRIDE: usize = 4;
const CROP_SIDE: usize = 16;
/// A crop is this much larger than the box round its landmarks.
const CROP_MARGIN: f32 = 1.5;

/// A part that is looked at again. The numbers are the model's own.
struct Attention {
    input: &'static str,
    output: &'static str,
    /// The crop is level with the line between these.
    corners: [usize; 2],
    /// The landmarks that the crop is fitted round, in the order in which they come out.
    landmarks: &'static [usize],
}

const ATTENTIONS: [Attention; 3] = [
    Attention {
        input: "lips_crop",
        output: "lips",
        corners: [61, 291],
        landmarks: &[
            61, 146, 91, 181, 84, 17, 314, 405, 321, 375, 291, 185, 40, 39, 37, 0, 267, 269, 270, 409, 78,
            95, 88, 178, 87, 14, 317, 402, 318, 324, 308, 191, 80, 81, 82, 13, 312, 311, 310, 415, 76, 77,
            90, 180, 85, 16, 315, 404, 320, 307, 306, 184, 74, 73, 72, 11, 302, 303, 304, 408, 62, 96, 89,
            179, 86, 15, 316, 403, 319, 325, 292, 183, 42, 41, 38, 12, 268, 271, 272, 407,
        ],
    },
    Attention {
        input: "right_eye_crop",
        output: "right_eye",
        corners: [33, 133],
        landmarks: &[
            33, 7, 163, 144, 145, 153, 154, 155, 133, 246, 161, 160, 159, 158, 157, 173, 130, 25, 110, 24,
            23, 22, 26, 112, 243, 247, 30, 29, 27, 28, 56, 190, 226, 31, 228, 229, 230, 231, 232, 233, 244,
            113, 225, 224, 223, 222, 221, 189, 35, 124, 46, 53, 52, 65, 143, 111, 117, 118, 119, 120, 121,
            128, 245, 156, 70, 63, 105, 66, 107, 55, 193,
        ],
    },
    Attention {
        input: "left_eye_crop",
        output: "left_eye",
        corners: [362, 263],
        landmarks: &[
            263, 249, 390, 373, 374, 380, 381, 382, 362, 466, 388, 387, 386, 385, 384, 398, 359, 255, 339,
            254, 253, 252, 256, 341, 463, 467, 260, 259, 257, 258, 286, 414, 446, 261, 448, 449, 450, 451,
            452, 453, 464, 342, 445, 444, 443, 442, 441, 413, 265, 353, 276, 283, 282, 295, 372, 340, 346,
            347, 348, 349, 350, 357, 465, 383, 300, 293, 334, 296, 336, 285, 417,
        ],
    },
];

pub struct SeenFace {
    /// The log odds that there is a face.
    pub presence: f32,
    /// In the picture's pixels, from its top left corner, and away from the camera.
    pub landmarks: Vec<Vec3>,
}

pub struct FaceNetwork(Network);

impl FaceNetwork {
    pub fn load() -> Option<Self> {
        Network::load(FACE_LANDMARKS).map(Self)
    }

    /// `picture` is sRGB from 0 to 1.
    pub fn detect(&self, picture: &Plane<Vec3>) -> SeenFace {
        let [presence, mesh, features] = self.0.look(picture, ["presence", "mesh", "features"]);
        let mut landmarks: Vec<Vec3> = mesh.as_chunks::<3>().0.iter().map(|&point| point.into()).collect();
        let rough: Vec<Vec2> = landmarks.iter().map(|landmark| landmark.xy()).collect();
        let side = PICTURE_SIDE / STRIDE;
        let features: Vec<Plane<f32>> = features
            .chunks(side * side)
            .map(|data| Plane { width: side, height: side, data: data.to_vec() })
            .collect();

        for attention in &ATTENTIONS {
            let crop = Crop::round(attention, &rough);
            let cells = (0..CROP_SIDE * CROP_SIDE).map(|cell| {
                let place = Vec2::new((cell % CROP_SIDE) as f32, (cell / CROP_SIDE) as f32);
                crop.in_picture(place * STRIDE as f32) / STRIDE as f32
            });
            let cropped =
                features.iter().flat_map(|channel| cells.clone().map(|cell| channel.sample(cell.x, cell.y)));
            let [refined] = self.0.run(attention.input, cropped.collect(), CROP_SIDE, [attention.output]);
            for (&landmark, &place) in attention.landmarks.iter().zip(refined.as_chunks::<2>().0) {
                landmarks[landmark] = crop.in_picture(place.into()).push(landmarks[landmark].z);
            }
        }
        SeenFace { presence: presence[0], landmarks }
    }
}

struct Crop {
    middle: Vec2,
    /// Its two sides, in the picture.
    sides: Matrix2<f32>,
}

impl Crop {
    fn round(attention: &Attention, landmarks: &[Vec2]) -> Self {
        let [from, to] = attention.corners.map(|landmark| landmarks[landmark]);
        let along = (to - from).try_normalize(1e-6).unwrap_or(Vec2::x());
        let turn = Matrix2::new(along.x, -along.y, along.y, along.x);
        let (low, high) =
            bounds(attention.landmarks.iter().map(|&landmark| turn.tr_mul(&landmarks[landmark]).push(0.0)));
        Self {
            middle: turn * (low + high).xy() / 2.0,
            sides: turn * Matrix2::from_diagonal(&(high - low).xy()) * CROP_MARGIN,
        }
    }

    /// `place` runs to `CROP_SIDE * STRIDE` each way.
    fn in_picture(&self, place: Vec2) -> Vec2 {
        self.middle + self.sides * (place / (CROP_SIDE * STRIDE) as f32).add_scalar(-0.5)
    }
}
