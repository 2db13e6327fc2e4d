//! The process's monotonic clock. Actors read it; cores are handed its readings.

use std::sync::LazyLock;
use std::time::{Instant, SystemTime, UNIX_EPOCH};

/// Signed, so that another machine's past fits, and still exact to a microsecond after a century.
pub type Seconds = f64;

static ORIGIN: LazyLock<Instant> = LazyLock::new(Instant::now);

/// Seconds since this clock was first read.
pub fn now() -> Seconds {
    ORIGIN.elapsed().as_secs_f64()
}

/// The wall clock, for files that other programs compare with theirs.
pub fn unix_now() -> Seconds {
    SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs_f64()
}
