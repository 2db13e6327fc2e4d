//! The actor at the end of the line: here a pose counts as shown.

use std::convert::Infallible;
use std::sync::Arc;

use bodycast_formats::joints::JointsWriter;
use bodycast_formats::{FileError, GrowingFile};
use bodycast_model::{Shown, clock};
use bodycast_supervisor::{Actor, Outlet};
use metrics::{Histogram, histogram};
use parking_lot::Mutex;

use crate::{View, VmcOut};

/// An open joints file, and who to tell if it cannot be written.
#[derive(Clone)]
pub struct JointsLog {
    pub writer: Arc<Mutex<JointsWriter<GrowingFile>>>,
    pub failures: Outlet<FileError>,
}

impl JointsLog {
    fn write(&self, write: impl FnOnce(&mut JointsWriter<GrowingFile>) -> Result<(), FileError>) {
        if let Err(error) = write(&mut self.writer.lock()) {
            self.failures.send(error);
        }
    }
}

pub struct DisplayActor {
    view: Arc<Mutex<View>>,
    joints: Option<JointsLog>,
    vmc: Option<Arc<VmcOut>>,
    latency: Histogram,
}

impl DisplayActor {
    pub fn new(view: Arc<Mutex<View>>, joints: Option<JointsLog>, vmc: Option<Arc<VmcOut>>) -> Self {
        Self { view, joints, vmc, latency: histogram!("bodycast_pose_latency_seconds", "until" => "display") }
    }
}

impl Actor for DisplayActor {
    const KIND: &'static str = "display";
    type Command = Infallible;
    type Sample = Shown;

    fn handle_sample(&mut self, shown: Shown) {
        if let Some(joints) = &self.joints {
            joints.write(|writer| {
                writer.write_row(&shown.name, shown.time, Some(clock::unix_now()), &shown.joints)
            });
        }
        if let Some(vmc) = &self.vmc {
            vmc.handle_shown(&shown, &self.view.lock());
        }
        if let Some(latency) = self.view.lock().handle_shown(clock::now(), shown) {
            self.latency.record(latency);
        }
    }

    fn samples_drained(&mut self) {
        self.view.lock().forget_leavers();
        // Whole rows reach the file as they are shown, so it can be followed, and survives a kill.
        if let Some(joints) = &self.joints {
            joints.write(JointsWriter::flush);
        }
    }
}
