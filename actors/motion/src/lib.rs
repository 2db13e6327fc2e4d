//! A tracker's joints become a clean pose on our skeleton. Internal: its interface may change.

mod actor;
mod depth;
mod embody;
mod filter;
mod footing;
mod hidden;
mod joints;
mod level;
mod retarget;
mod sides;

pub use actor::{MotionActor, Sensed};
pub use depth::{DepthTracker, Fitted, FitterActor};
pub use embody::IkSolver;
pub use retarget::Retargeter;
