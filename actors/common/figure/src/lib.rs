//! The built-in people, their hands and gestures, and the default room. Internal: its interface may change.

mod gesture;
mod hand;
mod hash;
mod head;
mod pavilion;
mod person;
mod plain_head;
mod sdf;
mod shirt;
mod speech;
mod tracker;

pub use gesture::{Gesture, scan_pose};
pub use hand::{Hand, spread_fingers};
pub use pavilion::pavilion;
pub use person::{PEOPLE, Person};
pub use shirt::in_another_shirt;
pub use speech::babble;
pub use tracker::track;
