//! From a distance field to a skinned, unwrapped mesh. Internal: its interface may change.
//!
//! The scanner and the built-in people both build their bodies with this.

mod atlas;
mod charts;
mod diffusion;
mod extract;
mod field;
mod jaw;
mod mannequin;
mod mesh;
mod packing;
pub mod shapes;
mod weights;

pub use atlas::{Atlas, Texel};
pub use diffusion::{Diffusion, diffuse};
pub use field::Field;
pub use jaw::add_jaw;
pub use mannequin::{Mannequin, Member, Piece};
pub use mesh::{Mesh, Neighbours};
pub use weights::skin_weights;
