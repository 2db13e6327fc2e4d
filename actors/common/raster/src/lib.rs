//! The software rasteriser: simulated depth, texture baking, snapshots. Internal: its interface may change.

mod canvas;
mod color;
mod fill;
mod snapshot;
mod text;
mod triangle;

pub use canvas::{Canvas, Drawable, Pixel};
pub use color::{from_srgb, to_image, to_srgb};
pub use fill::fill_gaps;
pub use snapshot::{Sitter, draw_room, draw_turnaround};
pub use triangle::cover;
