//! The actor that writes the joints file, so that a slow disk or reader delays no frame.

use std::convert::Infallible;
use std::sync::Arc;

use bodycast_formats::joints::JointsWriter;
use bodycast_formats::{FileError, GrowingFile};
use bodycast_model::clock::Seconds;
use bodycast_model::{PerBone, Vec3};
use bodycast_supervisor::{Actor, Outlet};
use parking_lot::Mutex;

pub struct JointsRow {
    pub name: Arc<str>,
    /// Since their motion began.
    pub time: Seconds,
    /// Unix time.
    pub shown_at: Seconds,
    pub joints: PerBone<Vec3>,
}

/// Clones share their file, so a restart goes on with it.
#[derive(Clone)]
pub struct JointsSink {
    writer: Arc<Mutex<JointsWriter<GrowingFile>>>,
    failures: Outlet<FileError>,
}

impl JointsSink {
    pub fn new(writer: JointsWriter<GrowingFile>, failures: Outlet<FileError>) -> Self {
        Self { writer: Arc::new(Mutex::new(writer)), failures }
    }
}

impl Actor for JointsSink {
    const KIND: &'static str = "joints";
    type Command = Infallible;
    type Sample = JointsRow;

    fn handle_sample(&mut self, row: JointsRow) {
        let written = self.writer.lock().write_row(&row.name, row.time, Some(row.shown_at), &row.joints);
        written.unwrap_or_else(|error| self.failures.send(error));
    }

    /// Whole rows reach the file as they are shown, so it can be followed, and survives a kill.
    fn samples_drained(&mut self) {
        self.writer.lock().flush().unwrap_or_else(|error| self.failures.send(error));
    }
}
