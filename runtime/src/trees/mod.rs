//! The wiring. Actors never name each other; only these functions know who feeds whom.

mod participant;
mod scan;
mod server;
mod view;
mod voice;

pub use participant::{Entrant, Participant, Sending, Tracker};
pub use scan::{Scanned, pack, scan};
pub use server::server_settings;
pub use view::Viewing;
pub use voice::Voice;
