//! Closes the aligned views into one surface.

mod carve;
mod fair;
mod hands;
mod separate;

pub use carve::{AlignedView, BAND, carve, carving_volume, cell_for};
pub use fair::finish_surface;
pub use hands::{Graft, fit_hand};
pub use separate::separate_limbs;
