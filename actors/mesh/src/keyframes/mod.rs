//! Finds the person in each frame, and the frames worth building from.

mod choose;
mod frame_stats;
mod person;

pub use bodycast_geometry::Floor;
pub use choose::{Choice, Keyframe, TOES_SHOW, choose};
pub use frame_stats::FrameStats;
pub use person::{DEPTH_REACH, Person, find_person};
