//! Gives the scanned body its bones.

mod bones;
mod guess;
mod refine;

pub use bones::{fit_bones, upright_space};
pub use guess::guess_joints;
pub use refine::{combine_trackers, refine_joints};
