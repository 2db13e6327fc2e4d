//! Finds the person in each frame, and the frames worth building from.

mod choose;
mod floor;
mod glance;
mod person;

pub use choose::{Choice, choose};
pub use floor::Floor;
pub use glance::Glance;
pub use person::{DEPTH_REACH, Person, find_person};
