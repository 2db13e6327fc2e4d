//! Depth frames become a closed, textured, rigged avatar. Internal: its interface may change.
//!
//! `keyframes` finds the person and picks the frames, `view` cleans each one, `align` brings them into
//! one pose, `shape` closes them into a surface, `rig` gives it bones, `portrait` finds its face
//! and `texture` paints it.
//! Before all that, `guide` poses a person for a live camera; after it, `refresh` keeps the texture current.

mod actor;
mod align;
mod assemble;
mod error;
mod guide;
mod keyframes;
mod pixels;
mod portrait;
mod refresh;
mod rig;
mod scanner;
mod shape;
mod stats;
mod texture;
mod view;

pub use actor::{MeshActor, ScanEvent};
pub use bodycast_face::StillFace;
pub use error::{Flaw, ScanError};
pub use guide::{Cue, Guide, GuideActor, GuideEvent};
pub use refresh::{Refresher, RefresherActor};
pub use scanner::{Picks, Scanner};
pub use stats::{Scan, ScanStats};
