//! Runs MediaPipe's networks on a photograph: to find people, their joints, their outlines and their faces.

mod body;
mod detector;
mod face;
mod face_network;
mod network;
mod square;

use bodycast_assets::{PERSON_DETECTOR, SELFIE_MASK};
use bodycast_model::Plane;

pub use self::body::{BodyLandmark, BodyNetwork, PersonMask, SeenBody};
pub use self::detector::{Detection, detect_people};
pub use self::face::{FaceLandmarks, eye_span, face_yaw, find_face};
pub use self::face_network::FaceNetwork;
pub use self::network::Network;
pub use self::square::Square;

pub type Image = Plane<[u8; 3]>;

const SELFIE_SIDE: usize = 256;

pub struct Networks {
    pub detector: Network,
    pub body: BodyNetwork,
    pub face: FaceNetwork,
    selfie: Network,
}

impl Networks {
    /// `None` in a build without them.
    pub fn load() -> Option<Self> {
        let (detector, body) = rayon::join(|| Network::load(PERSON_DETECTOR), BodyNetwork::load);
        Some(Self {
            detector: detector?,
            body: body?,
            face: FaceNetwork::load()?,
            selfie: Network::load(SELFIE_MASK)?,
        })
    }

    /// For a head and shoulders, which the body's network sees too coarsely.
    pub fn selfie_mask(&self, image: &Image, square: Square) -> PersonMask {
        let [data] = self.selfie.look(&square.cut_extended(image, SELFIE_SIDE), ["mask"]);
        PersonMask { square, odds: Plane { width: SELFIE_SIDE, height: SELFIE_SIDE, data } }
    }
}
