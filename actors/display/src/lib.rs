//! Shows the room in a window or a headset, and records what was shown. Internal: its interface may change.

mod actor;
pub mod conversation;
mod error;
mod latency;
mod local_viewer;

mod overlay;
mod own_face;
pub mod render;
mod reporter;
mod screen;
mod shown_room;
mod stats_panel;
pub mod steering;
mod table_sink;
mod viewport;
mod vmc_out;
mod window;
mod xr;

pub use actor::{DisplayActor, DisplaySample, Outputs};
pub use error::ScreenError;
pub use latency::{Latencies, LatencySummary};
pub use local_viewer::{LocalViewerState, ViewSettings};
pub use render::Gpu;
pub use screen::Device;
pub use shown_room::{ShownPerson, ShownRoom};
pub use stats_panel::LinkState;
pub use table_sink::{TableRow, TableSink};
pub use viewport::Wiring;
pub use vmc_out::VmcOut;
pub use window::{Desktop, MainThread, list_gamepads};
pub use xr::Runtime;
