//! Finds the person in each frame, and the frames worth building from.

mod choose;
mod facing;
mod frame_stats;
mod person;

pub use bodycast_geometry::Floor;
pub use choose::{Choice, Keyframe, TOES_SHOW, choose};
pub use facing::FacingCheck;
pub use frame_stats::FrameStats;
pub use person::{DEPTH_REACH, Person, find_person};
