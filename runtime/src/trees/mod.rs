//! The wiring. Actors never name each other; only these functions know who feeds whom.

mod camera;
mod guided;
mod participant;
mod scan;
mod sender;
mod server;
mod taps;
mod view;
mod voice;

pub use camera::LiveCamera;
pub use guided::guide;
pub use participant::{Entrant, Participant};
pub use scan::{Scanned, pack, scan};
pub use sender::{Sending, Tracker};
pub use server::server_settings;
pub use view::Viewing;
pub use voice::Voice;
