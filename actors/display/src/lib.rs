//! Shows the room in a window or a headset, and records what was shown. Internal: its interface may change.

mod actor;
mod error;
mod latency;
mod overlay;
mod presence;
mod readout;
pub mod render;
mod reporter;
mod rover;
mod screen;
mod view;
mod viewport;
mod vmc_out;
mod window;
mod xr;

pub use actor::{DisplayActor, JointsLog, Outputs, Sight};
pub use error::ScreenError;
pub use latency::{Latencies, LatencySummary};
pub use presence::Presence;
pub use readout::LinkState;
pub use render::Gpu;
pub use screen::Device;
pub use view::{Seen, View};
pub use viewport::Wiring;
pub use vmc_out::VmcOut;
pub use window::{Desktop, MainThread, list_gamepads};
pub use xr::Runtime;
