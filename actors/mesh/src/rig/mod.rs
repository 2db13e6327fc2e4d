//! Gives the scanned body its bones.

mod bones;
mod check;
mod estimate;
mod guess;
mod refine;

pub use bones::{fit_bones, upright_space};
pub use check::{RigFault, rig_fault};
pub use estimate::estimate_skeletons;
pub use guess::guess_joints;
pub use refine::{combine_trackers, refine_joints};
