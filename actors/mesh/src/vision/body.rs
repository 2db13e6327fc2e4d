//! BlazePose's landmarks and mask of one person.

use bodycast_assets::POSE_LANDMARKS;
use bodycast_model::{Plane, Side, Vec2, Vec3};

use super::network::sigmoid;
use super::{Image, Network, Square};

const SIDE: usize = 256;
const HEATMAP_SIDE: usize = 64;
/// Cells round a landmark in which its heatmap is averaged.
const HEATMAP_REACH: isize = 3;
const LANDMARKS: usize = 33;
/// Two more follow those, which say where to look next: the hips, and a point above the head.
const NEXT_LOOK: [usize; 2] = [33, 34];
/// The network was trained on bodies with this much room round them.
const MARGIN: f32 = 1.25;

/// Each is the number of the left one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BodyLandmark {
    Eye = 2,
    Ear = 7,
    Shoulder = 11,
    Elbow = 13,
    Wrist = 15,
    Little = 17,
    Index = 19,
    Thumb = 21,
    Hip = 23,
    Knee = 25,
    Ankle = 27,
    Heel = 29,
    Toe = 31,
}

impl BodyLandmark {
    fn number(self, side: Side) -> usize {
        self as usize + side as usize * if self == Self::Eye { 3 } else { 1 }
    }
}

#[derive(Clone)]
pub struct SeenBody {
    /// In the photograph's pixels.
    places: [Vec2; LANDMARKS],
    /// From 0 to 1.
    visibilities: [f32; LANDMARKS],
    /// How far they have turned about +Y from facing the camera. From behind it may be mirrored to the front.
    pub yaw: f32,
    next_look: Square,
}

impl SeenBody {
    pub fn place(&self, landmark: BodyLandmark, side: Side) -> Vec2 {
        self.places[landmark.number(side)]
    }

    pub fn between(&self, landmark: BodyLandmark) -> Vec2 {
        (self.place(landmark, Side::Left) + self.place(landmark, Side::Right)) / 2.0
    }

    /// For another picture of the same instant.
    pub fn move_places(&mut self, moved: impl Fn(Vec2) -> Vec2) {
        self.places = self.places.map(moved);
    }

    pub fn visibility(&self, landmark: BodyLandmark, side: Side) -> f32 {
        self.visibilities[landmark.number(side)]
    }
}

pub struct PersonMask {
    pub(super) square: Square,
    /// From 0 to 1.
    pub(super) odds: Plane<f32>,
}

impl PersonMask {
    /// From 0 to 1, at a place in the photograph.
    pub fn at(&self, place: Vec2) -> f32 {
        let share = self.square.share_at(place);
        let cell = (share.add_scalar(0.5) * self.odds.width as f32).add_scalar(-0.5);
        if share.amax() < 0.5 { self.odds.sample(cell.x, cell.y) } else { 0.0 }
    }
}

pub fn square_round_body(hips: Vec2, above_head: Vec2) -> Square {
    Square::standing(hips, (above_head - hips) * 2.0 * MARGIN)
}

pub struct BodyNetwork(Network);

impl BodyNetwork {
    pub fn load() -> Option<Self> {
        Network::load(POSE_LANDMARKS).map(Self)
    }

    /// Looks twice, the second time where the first says.
    pub fn find(&self, image: &Image, guess: Square) -> Option<(SeenBody, PersonMask)> {
        let (first, _) = self.look(image, guess)?;
        self.look(image, first.next_look)
    }

    pub fn look(&self, image: &Image, square: Square) -> Option<(SeenBody, PersonMask)> {
        let [presence, landmarks, metric, mask, heatmaps] = self.0.look(
            &square.cut(image, SIDE),
            ["presence", "landmarks", "metric_landmarks", "mask", "heatmaps"],
        );
        if presence[0] < 0.0 {
            return None;
        }
        let landmarks = landmarks.as_chunks::<5>().0;
        let place = |number: usize| {
            let [x, y, ..] = landmarks[number];
            let heatmap = &heatmaps[number * HEATMAP_SIDE * HEATMAP_SIDE..];
            square.in_photograph(refined(Vec2::new(x, y), heatmap), SIDE)
        };
        let leftward = |landmark: BodyLandmark| {
            let [left, right] =
                Side::BOTH.map(|side| Vec3::from_column_slice(&metric[3 * landmark.number(side)..][..3]));
            left - right
        };
        let leftward = leftward(BodyLandmark::Shoulder) + leftward(BodyLandmark::Hip);
        let [hips, above_head] = NEXT_LOOK.map(place);
        let body = SeenBody {
            places: std::array::from_fn(place),
            visibilities: std::array::from_fn(|number| sigmoid(landmarks[number][3])),
            yaw: leftward.z.atan2(leftward.x),
            next_look: square_round_body(hips, above_head),
        };
        let odds = Plane { width: SIDE, height: SIDE, data: mask.into_iter().map(sigmoid).collect() };
        Some((body, PersonMask { square, odds }))
    }
}

/// The middle of the heatmap near a landmark, if it is sure there.
fn refined(place: Vec2, heatmap: &[f32]) -> Vec2 {
    let stride = (SIDE / HEATMAP_SIDE) as f32;
    let near = |along: f32| {
        let cell = (along / stride) as isize;
        (cell - HEATMAP_REACH).max(0)..(cell + HEATMAP_REACH + 1).min(HEATMAP_SIDE as isize)
    };
    let mut sum = Vec3::zeros();
    let mut surest = 0.0_f32;
    for y in near(place.y) {
        for x in near(place.x) {
            let weight = sigmoid(heatmap[y as usize * HEATMAP_SIDE + x as usize]);
            sum += Vec3::new(x as f32, y as f32, 1.0) * weight;
            surest = surest.max(weight);
        }
    }
    if surest > 0.5 { sum.xy() / sum.z * stride } else { place }
}
