//! The actor at the end of the line: here a pose counts as shown.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use bodycast_model::{Face, OwnPose, PerBone, Shown, Vec3, ViewerReport, clock};
use bodycast_supervisor::{Actor, Context, Outlet, Snapshot, restart};
use metrics::{Histogram, histogram};

use crate::reporter::Reporter;
use crate::viewport::Viewport;
use crate::{ShownRoom, TableRow, VmcOut, Wiring};

const REPORT_INTERVAL: Duration = Duration::from_secs(5);

/// A copy of the room costs too much to make for every frame.
const SNAPSHOT_INTERVAL: Duration = Duration::from_millis(250);

// Boxing either would cost an allocation for each frame.
#[allow(clippy::large_enum_variant)]
pub enum DisplaySample {
    Other(Shown),
    Own(OwnPose),
}

impl From<Shown> for DisplaySample {
    fn from(shown: Shown) -> Self {
        Self::Other(shown)
    }
}

impl From<OwnPose> for DisplaySample {
    fn from(own: OwnPose) -> Self {
        Self::Own(own)
    }
}

/// Where what is shown goes. It outlives the actor.
#[derive(Clone)]
pub struct Outputs {
    /// Written here.
    pub room: Snapshot<ShownRoom>,
    pub joints: Option<Outlet<TableRow<PerBone<Vec3>>>>,
    pub faces: Option<Outlet<TableRow<Face>>>,
    pub vmc: Option<Arc<VmcOut>>,
    pub reports: Outlet<ViewerReport>,
    pub screen: Option<Wiring>,
}

pub struct DisplayActor {
    outputs: Outputs,
    room: ShownRoom,
    viewport: Option<Viewport>,
    reporter: Reporter,
    latency: Histogram,
}

impl DisplayActor {
    pub fn new(outputs: Outputs) -> Self {
        Self {
            room: ShownRoom::clone(&outputs.room.load()),
            viewport: outputs.screen.clone().map(Viewport::new),
            outputs,
            reporter: Reporter::default(),
            latency: histogram!("bodycast_pose_latency_seconds", "until" => "display"),
        }
    }

    fn await_frame(&mut self, context: &mut Context<'_, Self>) {
        let Some(viewport) = &mut self.viewport else { return };
        match viewport.wait().unwrap_or_else(|error| restart(error)) {
            Some(pause) => {
                self.reporter.handle_pause();
                context.after(pause, Self::await_frame);
            }
            // The poses that came during the wait are taken in first.
            None => context.spawn(tokio::task::yield_now(), |actor, (), context| actor.draw_frame(context)),
        }
    }

    fn draw_frame(&mut self, context: &mut Context<'_, Self>) {
        if let Some(viewport) = &mut self.viewport {
            viewport.draw(&self.room).unwrap_or_else(|error| restart(error));
            self.reporter.handle_drawn(clock::now());
        }
        self.count_displayed();
        self.await_frame(context);
    }

    fn show(&mut self, shown: Shown) {
        let shown_at = clock::unix_now();
        if let Some(joints) = &self.outputs.joints {
            joints.send(TableRow::new(&shown, shown_at, shown.joints));
        }
        if let Some(faces) = &self.outputs.faces {
            faces.send(TableRow::new(&shown, shown_at, shown.face));
        }
        if let Some(vmc) = &self.outputs.vmc {
            vmc.handle_shown(&shown, &self.room);
        }
        self.room.handle_shown(clock::now(), shown);
    }

    fn publish(&self) {
        self.outputs.room.publish(self.room.clone());
    }

    fn count_displayed(&mut self) {
        let now = clock::now();
        self.room.handle_displayed(now, |shown, latency| {
            self.reporter.handle_shown(now, shown);
            if let Some(latency) = latency {
                self.latency.record(latency);
                if let Some(viewport) = &mut self.viewport {
                    viewport.handle_latency(latency);
                }
            }
        });
    }
}

impl Actor for DisplayActor {
    const KIND: &'static str = "display";
    type Command = Infallible;
    type Sample = DisplaySample;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        context.every(REPORT_INTERVAL, |actor, _| actor.outputs.reports.send(actor.reporter.poll_report()));
        context.every(SNAPSHOT_INTERVAL, |actor, _| actor.publish());
        if let Some(avatars) = self.outputs.screen.as_ref().and_then(|screen| screen.own_avatar.clone()) {
            context.watch(avatars, |actor, avatar, _| {
                if let Some(viewport) = &mut actor.viewport {
                    viewport.wear(avatar);
                }
            });
        }
        context.after(Duration::ZERO, Self::await_frame);
    }

    fn handle_sample(&mut self, sample: DisplaySample) {
        match sample {
            DisplaySample::Other(shown) => self.show(shown),
            DisplaySample::Own(own) => {
                if let Some(viewport) = &mut self.viewport {
                    viewport.handle_own(own);
                }
            }
        }
    }

    fn samples_drained(&mut self) {
        if self.viewport.is_none() {
            self.count_displayed();
        }
        self.room.forget_leavers();
    }

    fn stopping(&mut self) {
        self.publish();
    }
}
