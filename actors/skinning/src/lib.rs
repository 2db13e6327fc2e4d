//! The viewer's playout buffer, joint physics and skinning palette. Internal: its interface may change.

mod actor;
mod capsules;
mod lag;
mod physics;
mod playout;
mod ragdoll;
mod steady;
mod track;

pub use actor::{SkinningActor, SkinningWiring};
pub use physics::Physics;
pub use playout::{Freshness, Playout};
