//! Depth frames become a closed, textured, rigged avatar. Internal: its interface may change.
//!
//! `survey` finds the person and picks the frames, `view` cleans each one, `align` brings them into
//! one pose, `shape` closes them into a surface, `rig` gives it bones and `texture` paints it.

mod actor;
mod align;
mod assemble;
mod error;
mod health;
mod pixels;
mod rig;
mod scanner;
mod shape;
mod survey;
mod texture;
mod view;

pub use actor::{MeshActor, ScanEvent};
pub use error::{Flaw, ScanError};
pub use health::{Health, Scan};
pub use scanner::{Picks, Scanner};
