//! The software rasteriser: simulated depth, texture baking, snapshots. Internal: its interface may change.

mod canvas;
mod color;
mod fill;
mod paint;
#[cfg(feature = "snapshot")]
mod snapshot;
#[cfg(feature = "snapshot")]
mod text;
mod triangle;
mod veils;

pub use canvas::{Canvas, Drawable, Pixel};
pub use color::{from_srgb, to_image, to_srgb};
pub use fill::fill_gaps;
#[cfg(feature = "snapshot")]
pub use snapshot::{SnapshotPerson, draw_room, draw_turnaround};
pub use triangle::cover;
