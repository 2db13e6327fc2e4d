//! Grafts a face that moves onto a head. Internal: its interface may change.
//!
//! `pose` finds where the `template` stands among a portrait's landmarks, `warp` bends it onto them and onto the head's
//! `relief`, and `stitch` sews it in. `spread` lets the rest of the head move with it, `retouch` paints what no
//! photograph shows, and `eyes` and `mouth` fill the openings.
//!
//! Face space is the template's: its origin is midway between the eyeballs' centres.

mod complexion;
mod eyes;
mod fit;
mod graft;
mod mouth;
mod pose;
mod relief;
mod retouch;
mod spread;
mod stitch;
mod stock_head;
mod template;
mod warp;

use bodycast_model::Vec3;

pub use complexion::Complexion;
pub use graft::FaceGraft;
pub use stock_head::StockHead;

/// The points of MediaPipe's face mesh.
pub const LANDMARK_COUNT: usize = 468;

/// A face as one camera saw it, in the space of the mesh that it is on.
pub struct Portrait {
    /// Where the ray through each of MediaPipe's landmarks meets the mesh, if it does.
    pub landmarks: Vec<Option<Vec3>>,
    /// A unit vector.
    pub toward_camera: Vec3,
    /// Metres across a pixel of the photograph, at the face.
    pub pixel_size: f32,
}

/// Why an avatar's face does not move.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum StillFace {
    #[error(
        "this Bodycast was built without the face's template and model; install Python with pip, and build it again"
    )]
    NotBuilt,
    #[error("that was asked for")]
    Unwanted,
    #[error(
        "no face was found in the front view; look at the camera in good light, with nothing over your face"
    )]
    NotFound,
    #[error("the face is too few pixels wide; stand closer, or record colour at a higher resolution")]
    TooSmall,
    #[error("the head was turned too far; look at the camera")]
    TurnedAway,
    #[error(
        "the face in the picture does not match the head's shape; hold still, with nothing in front of your face"
    )]
    Misshapen,
}
