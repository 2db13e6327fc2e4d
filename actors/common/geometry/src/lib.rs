//! Finds things in depth, and turns a distance field into a skinned, unwrapped mesh. Internal: its interface may change.
//!
//! The scanner and the built-in people both build their bodies with this.

mod atlas;
mod charts;
mod diffusion;
mod extract;
mod field;
mod floor;
mod jaw;
mod mannequin;
mod mesh;
mod packing;
mod regions;
pub mod shapes;
mod similarity;
mod voxelize;
mod weights;

pub use atlas::{Atlas, FlatPatch, Texel};
pub use diffusion::{Diffusion, diffuse};
pub use field::Field;
pub use floor::Floor;
pub use jaw::with_jaw;
pub use mannequin::{BodyPart, BoneCapsule, Mannequin};
pub use mesh::{Mesh, Neighbours, OrientedPoint};
pub use regions::regions;
pub use similarity::best_similarity;
pub use weights::skin_weights;
