//! A tracker's joints become a clean pose on our skeleton. Internal: its interface may change.

mod actor;
mod depth;

mod face_overlay;
mod filter;
mod floor;
mod footing;
mod hidden;
mod ik;
mod joints;
mod leeway;
mod level;
mod performer;
mod retarget;
mod shoulder_rhythm;
mod sides;
mod support;
mod tread;

pub use actor::{MotionActor, MotionOutlets, Sensed};
pub use depth::{DepthTracker, Fitted, FitterActor};
pub use face_overlay::FaceOverlay;
pub use ik::{IkSolver, Solved};
pub use leeway::Leeway;
pub use performer::{Performed, Performer};
pub use retarget::Retargeter;
