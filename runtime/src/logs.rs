//! Logs, on standard error, as text or as a JSON object a line.

use std::backtrace::{Backtrace, BacktraceStatus};
use std::sync::OnceLock;

use parking_lot::Mutex;
use tracing::Level;
use tracing_appender::non_blocking::{NonBlockingBuilder, WorkerGuard};
use tracing_subscriber::filter::{LevelFilter, Targets};
use tracing_subscriber::prelude::*;

use crate::cli::{LogFormat, Logging};

/// Lines that may wait for standard error. Past that they are dropped, since no pose may wait for a log.
const QUEUE: usize = 4096;

static WRITER: Mutex<Option<WorkerGuard>> = Mutex::new(None);
static FORMAT: OnceLock<LogFormat> = OnceLock::new();

/// Dropping it writes the lines that are waiting, as when a panic ends the program.
pub struct Log;

impl Drop for Log {
    fn drop(&mut self) {
        flush();
    }
}

/// `usual` is the level if none was asked for.
pub fn start(&Logging { log_format, log_level }: &Logging, usual: Level) -> Log {
    // The NATS client would log every attempt to reconnect. The bridge says it once.
    let ours = Targets::new()
        .with_target("bodycast", log_level.unwrap_or(usual))
        .with_target("bodycast::console", Level::INFO)
        .with_target("async_nats", LevelFilter::OFF)
        .with_default(Level::ERROR);
    let (writer, guard) = NonBlockingBuilder::default().buffered_lines_limit(QUEUE).finish(std::io::stderr());
    *WRITER.lock() = Some(guard);
    let lines =
        tracing_subscriber::fmt::layer().with_writer(writer).with_target(false).log_internal_errors(false);
    let lines = match FORMAT.get_or_init(|| log_format) {
        LogFormat::Text => lines.boxed(),
        LogFormat::Json => lines.json().flatten_event(true).boxed(),
    };
    tracing_subscriber::registry().with(lines).with(ours).init();
    // The usual hook writes to standard error itself, and an actor's restart would wait for that.
    std::panic::set_hook(Box::new(|panic| match Backtrace::capture() {
        trace if trace.status() == BacktraceStatus::Captured => tracing::error!("{panic}\n{trace}"),
        _ => tracing::error!("{panic}"),
    }));
    Log
}

/// Writes the lines that are waiting, and ends the log.
pub fn flush() {
    drop(WRITER.lock().take());
}

/// Whether all that goes to standard error must go through the log.
pub fn are_json() -> bool {
    FORMAT.get() == Some(&LogFormat::Json)
}
