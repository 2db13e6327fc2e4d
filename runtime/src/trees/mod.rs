//! The wiring. Actors never name each other; only these functions know who feeds whom.

#[cfg(feature = "viewer")]
mod camera;
#[cfg(feature = "scanner")]
mod guided;
mod pack;
#[cfg(feature = "viewer")]
mod participant;
#[cfg(feature = "scanner")]
mod scan;
#[cfg(feature = "viewer")]
mod sender;
#[cfg(feature = "viewer")]
mod sensors;
#[cfg(feature = "server")]
mod server;
#[cfg(feature = "viewer")]
mod taps;
#[cfg(feature = "viewer")]
mod view;
#[cfg(feature = "viewer")]
mod voice;

#[cfg(feature = "viewer")]
pub use camera::LiveCamera;
#[cfg(feature = "scanner")]
pub use guided::guide;
pub use pack::pack;
#[cfg(feature = "viewer")]
pub use participant::{Participant, ParticipantConfig};
#[cfg(feature = "scanner")]
pub use scan::{Scanned, scan, scan_photos};
#[cfg(feature = "viewer")]
pub use sender::Sending;
#[cfg(feature = "viewer")]
pub use sensors::{FaceTracker, Tracker};
#[cfg(feature = "server")]
pub use server::server_settings;
#[cfg(feature = "viewer")]
pub use view::Viewing;
#[cfg(feature = "viewer")]
pub use voice::Voice;
