//! Closes the aligned views into one surface.

mod carve;
mod fair;
mod hands;
mod separate;

pub use carve::{AlignedView, carve, carving_volume};
pub use fair::finish_surface;
pub use hands::{Graft, fit_hand};
pub use separate::separate_limbs;
