//! The actor that writes what is heard to a file, so that a slow disk or reader delays no sound.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use bodycast_formats::FileError;
use bodycast_formats::wav::StereoWriter;
use bodycast_supervisor::{Actor, Context, Outlet};
use parking_lot::Mutex;

use crate::BLOCK;

const FLUSH_INTERVAL: Duration = Duration::from_millis(500);

pub struct MixedBlock {
    /// Counted from when the listener entered the room.
    pub number: u64,
    pub frames: [[f32; 2]; BLOCK],
}

/// Clones share their file, so a restart goes on with it.
#[derive(Clone)]
pub struct WavSink {
    writer: Arc<Mutex<StereoWriter>>,
    failures: Outlet<FileError>,
}

impl WavSink {
    pub fn new(writer: StereoWriter, failures: Outlet<FileError>) -> Self {
        Self { writer: Arc::new(Mutex::new(writer)), failures }
    }

    /// Blocks that were dropped become silence, so that the file keeps time.
    fn write(&self, block: &MixedBlock) -> Result<(), FileError> {
        let mut writer = self.writer.lock();
        for _ in writer.frames() / BLOCK as u64..block.number {
            writer.write(&[[0.0; 2]; BLOCK])?;
        }
        writer.write(&block.frames)
    }

    fn flush(&self) {
        self.writer.lock().flush().unwrap_or_else(|error| self.failures.send(error));
    }
}

impl Actor for WavSink {
    const KIND: &'static str = "wav";
    type Command = Infallible;
    type Sample = MixedBlock;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        context.every(FLUSH_INTERVAL, |sink, _| sink.flush());
    }

    fn handle_sample(&mut self, block: MixedBlock) {
        self.write(&block).unwrap_or_else(|error| self.failures.send(error));
    }

    fn stopping(&mut self) {
        self.flush();
    }
}
