//! Shows the room, and records what was shown. Internal: its interface may change.

mod actor;
mod latency;
mod view;

pub use actor::{DisplayActor, JointsLog};
pub use latency::{Latencies, LatencySummary};
pub use view::{Seen, View};
