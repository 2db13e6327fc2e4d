//! The viewer's playout buffer, joint physics and skinning palette. Internal: its interface may change.

mod actor;
mod capsules;
mod physics;
mod playout;
mod ragdoll;

pub use actor::SkinningActor;
pub use physics::Physics;
pub use playout::{Freshness, Playout};
