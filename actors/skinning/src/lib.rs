//! The viewer's playout buffer, joint physics and skinning palette. Internal: its interface may change.

mod actor;
mod capsules;
mod delay_estimator;
mod physics;
mod playout;
mod pose_buffer;
mod prediction_error;
mod quantisation_filter;
mod ragdoll;

pub use actor::{SkinningActor, SkinningWiring};
pub use physics::Physics;
pub use playout::{Freshness, Playout};
