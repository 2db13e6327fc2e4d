//! The conversation view, as plain cores with no device.
//!
//! The page does the same in `runtime/web/src/conversation`. `schemas/vectors/conversation-1.json` holds the two together.

mod framing;
mod layout;
mod portrait;
mod tiles;

pub use self::framing::{Framing, FramingChoice};
pub use self::layout::Rect;
pub use self::portrait::{PortraitCamera, Sitter};
pub use self::tiles::{Tile, Tiles};
