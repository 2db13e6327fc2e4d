//! The built-in people, their hands and their gestures. Internal: its interface may change.

mod body;
mod gesture;
mod hand;
mod head;
mod person;
mod tracker;

pub use gesture::{Gesture, scan_pose};
pub use hand::{Hand, spread_fingers};
pub use person::{PEOPLE, Person};
pub use tracker::track;
