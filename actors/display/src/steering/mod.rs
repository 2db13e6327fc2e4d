//! How a viewer moves about the room, as plain cores with no device.
//!
//! The page does the same in `runtime/web/src/self` and `xr`. `schemas/vectors/steering-1.json` holds the two together.

mod comfort;
mod flat_camera;
mod locomotion;

pub use self::comfort::{Comfort, ControllerInput, TeleportAim};
pub use self::flat_camera::{CameraPose, FlatCamera};
pub use self::locomotion::{Locomotion, past_dead_zone};
