//! A tracker's joints become a clean pose on our skeleton. Internal: its interface may change.

mod actor;
mod depth;
mod embody;
mod filter;
mod footing;
mod hidden;
mod joints;
mod level;
mod pace;
mod retarget;
mod sides;

pub use actor::{MotionActor, Sensed};
pub use depth::{DepthTracker, Fitted, FitterActor};
pub use embody::Embodiment;
pub use pace::Pace;
pub use retarget::Retargeter;
