//! The viewer's playout buffer, joint physics and skinning palette. Internal: its interface may change.

mod actor;
mod attention;
mod capsule_fit;
mod capsules;
mod delay_estimator;
mod face_playout;
mod physics;
mod playout;
mod pose_buffer;
mod prediction_error;
mod quantisation_filter;
mod ragdoll;
mod tag;

pub use actor::{SkinningActor, SkinningSample, SkinningWiring};
pub use attention::{Attention, Direction};
pub use face_playout::FacePlayout;
pub use physics::Physics;
pub use playout::{Freshness, Playout};
