//! The actor at the end of the line: here a pose counts as shown.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use bodycast_formats::joints::JointsWriter;
use bodycast_formats::{FileError, GrowingFile};
use bodycast_model::{OwnPose, Shown, ViewerReport, clock};
use bodycast_supervisor::{Actor, Context, Outlet, restart};
use metrics::{Histogram, histogram};
use parking_lot::Mutex;

use crate::reporter::Reporter;
use crate::viewport::Viewport;
use crate::{View, VmcOut, Wiring};

const REPORT_INTERVAL: Duration = Duration::from_secs(5);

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

// Boxing either would cost an allocation for each frame.
#[allow(clippy::large_enum_variant)]
pub enum Sight {
    Other(Shown),
    Own(OwnPose),
}

impl From<Shown> for Sight {
    fn from(shown: Shown) -> Self {
        Self::Other(shown)
    }
}

impl From<OwnPose> for Sight {
    fn from(own: OwnPose) -> Self {
        Self::Own(own)
    }
}

/// Where what is shown goes. It outlives the actor.
#[derive(Clone)]
pub struct Outputs {
    pub view: Arc<Mutex<View>>,
    pub joints: Option<JointsLog>,
    pub vmc: Option<Arc<VmcOut>>,
    pub reports: Outlet<ViewerReport>,
    pub screen: Option<Wiring>,
}

pub struct DisplayActor {
    outputs: Outputs,
    viewport: Option<Viewport>,
    reporter: Reporter,
    latency: Histogram,
}

impl DisplayActor {
    pub fn new(outputs: Outputs) -> Self {
        Self {
            viewport: outputs.screen.clone().map(Viewport::new),
            outputs,
            reporter: Reporter::default(),
            latency: histogram!("bodycast_pose_latency_seconds", "until" => "display"),
        }
    }

    fn await_frame(&mut self, context: &mut Context<'_, Self>) {
        let Some(viewport) = &mut self.viewport else { return };
        match viewport.wait().unwrap_or_else(|error| restart(error)) {
            Some(pause) => context.after(pause, Self::await_frame),
            // The poses that came during the wait are taken in first.
            None => context.spawn(tokio::task::yield_now(), |actor, (), context| actor.draw_frame(context)),
        }
    }

    fn draw_frame(&mut self, context: &mut Context<'_, Self>) {
        if let Some(viewport) = &mut self.viewport {
            viewport.draw(&self.outputs.view.lock()).unwrap_or_else(|error| restart(error));
        }
        self.count_displayed();
        self.await_frame(context);
    }

    fn show(&mut self, shown: Shown) {
        let (now, Outputs { view, joints, vmc, .. }) = (clock::now(), &self.outputs);
        if let Some(joints) = joints {
            joints.write(|writer| {
                writer.write_row(&shown.name, shown.time, Some(clock::unix_now()), &shown.joints)
            });
        }
        if let Some(vmc) = vmc {
            vmc.handle_shown(&shown, &view.lock());
        }
        view.lock().handle_shown(now, shown);
    }

    fn count_displayed(&mut self) {
        let now = clock::now();
        self.outputs.view.lock().handle_displayed(now, |shown, latency| {
            self.reporter.handle_shown(now, shown);
            if let Some(latency) = latency {
                self.latency.record(latency);
                self.viewport.iter_mut().for_each(|viewport| viewport.handle_latency(latency));
            }
        });
    }
}

impl Actor for DisplayActor {
    const KIND: &'static str = "display";
    type Command = Infallible;
    type Sample = Sight;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        context.every(REPORT_INTERVAL, |actor, _| actor.outputs.reports.send(actor.reporter.poll_report()));
        context.after(Duration::ZERO, Self::await_frame);
    }

    fn handle_sample(&mut self, sight: Sight) {
        match sight {
            Sight::Other(shown) => self.show(shown),
            Sight::Own(own) => self.viewport.iter_mut().for_each(|viewport| viewport.handle_own(own)),
        }
    }

    fn samples_drained(&mut self) {
        if self.viewport.is_none() {
            self.count_displayed();
        }
        self.outputs.view.lock().forget_leavers();
        // Whole rows reach the file as they are shown, so it can be followed, and survives a kill.
        if let Some(joints) = &self.outputs.joints {
            joints.write(JointsWriter::flush);
        }
    }
}
