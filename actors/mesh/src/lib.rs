//! Depth frames or photos become a closed, textured, rigged avatar. Internal: its interface may change.
//!
//! From depth, `keyframes` finds the person and picks the frames, `view` cleans each one, `align` brings them into
//! one pose, and `shape` closes them into a solid. From `photos`, `vision` finds the person, and `fit` gives the
//! `template` their shape. Either way `finish` follows: `rig` gives the solid bones, `portrait` finds its face
//! and `texture` paints it.
//! Before all that, `guide` poses a person for a live camera; after it, `refresh` keeps the texture current.

mod actor;
mod align;
mod assemble;
mod error;
mod finish;
mod fit;
mod guide;
mod keyframes;
mod outline;
mod photos;
mod pixels;
mod portrait;
mod refresh;
mod rig;
mod scanner;
mod shape;
mod stats;
mod steps;
mod template;
mod texture;
mod view;
mod vision;

pub use actor::{MeshActor, ScanEvent};
pub use bodycast_face::StillFace;
pub use error::{Flaw, ScanError};
pub use guide::{Cue, Guide, GuideActor, GuideEvent};
pub use photos::{
    Album, Bottom, Build, Figure, Looks, PhotoActor, PhotoFlaw, Top, parse_height, scan_photos,
};
pub use refresh::{Refresher, RefresherActor};
pub use rig::RigFault;
pub use scanner::{Picks, Scanner};
pub use stats::{PhotoStats, Scan, ScanStats};
