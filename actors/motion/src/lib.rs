//! A tracker's joints become a clean pose on our skeleton. Internal: its interface may change.

mod actor;
mod filter;
mod level;
mod retarget;

pub use actor::MotionActor;
pub use retarget::Retargeter;
