//! A tracker's joints become a clean pose on our skeleton. Internal: its interface may change.

mod actor;
mod depth;

mod filter;
mod footing;
mod hidden;
mod ik;
mod joints;
mod level;
mod retarget;
mod sides;

pub use actor::{MotionActor, Sensed};
pub use depth::{DepthTracker, Fitted, FitterActor};
pub use ik::{IkSolver, Solved};
pub use retarget::Retargeter;
