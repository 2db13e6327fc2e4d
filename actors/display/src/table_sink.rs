//! The actor that writes the joints file or the faces file, so that a slow disk or reader delays no frame.

use std::convert::Infallible;
use std::sync::Arc;

use bodycast_formats::tables::{Columns, TableWriter};
use bodycast_formats::{FileError, GrowingFile};
use bodycast_model::Shown;
use bodycast_model::clock::Seconds;
use bodycast_supervisor::{Actor, Outlet};
use parking_lot::Mutex;

pub struct TableRow<C> {
    name: Arc<str>,
    /// Since their motion began.
    time: Seconds,
    /// Unix time.
    shown_at: Seconds,
    values: C,
}

impl<C> TableRow<C> {
    pub(crate) fn new(shown: &Shown, shown_at: Seconds, values: C) -> Self {
        Self { name: shown.name.clone(), time: shown.time, shown_at, values }
    }
}

/// Clones share their file, so a restart goes on with it.
#[derive(Clone)]
pub struct TableSink<C> {
    writer: Arc<Mutex<TableWriter<C, GrowingFile>>>,
    failures: Outlet<FileError>,
}

impl<C> TableSink<C> {
    pub fn new(writer: TableWriter<C, GrowingFile>, failures: Outlet<FileError>) -> Self {
        Self { writer: Arc::new(Mutex::new(writer)), failures }
    }
}

impl<C: Columns + Send + 'static> Actor for TableSink<C> {
    const KIND: &'static str = C::NAME;
    type Command = Infallible;
    type Sample = TableRow<C>;

    fn handle_sample(&mut self, row: TableRow<C>) {
        let written = self.writer.lock().write_row(&row.name, row.time, Some(row.shown_at), &row.values);
        written.unwrap_or_else(|error| self.failures.send(error));
    }

    /// Whole rows reach the file as they are shown, so it can be followed, and survives a kill.
    fn samples_drained(&mut self) {
        self.writer.lock().flush().unwrap_or_else(|error| self.failures.send(error));
    }
}
