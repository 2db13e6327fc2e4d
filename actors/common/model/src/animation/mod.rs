//! What a viewer makes of a face: what trackers send, and for the rest, lips from the voice, blinks and glances.
//!
//! The page does the same in `runtime/web/src/animation`. `schemas/vectors/animation-1.json` holds the two together.

mod active_speaker;
mod animator;
mod blinks;
mod crossfade;
mod expressions;
mod gaze;
mod idle;
mod mood;
mod pose_face;
mod random;

pub use self::active_speaker::ActiveSpeaker;
pub use self::animator::{FaceAnimator, FaceInput, without_morphed_bones};
pub use self::gaze::{Role, angles_of, turn_eye};
