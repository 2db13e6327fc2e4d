//! Shows the room, and records what was shown. Internal: its interface may change.

mod actor;
mod latency;
mod view;
mod vmc_out;

pub use actor::{DisplayActor, JointsLog};
pub use latency::{Latencies, LatencySummary};
pub use view::{Seen, View};
pub use vmc_out::VmcOut;
