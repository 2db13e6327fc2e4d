//! sensor → guide

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use bodycast_mesh::{GuideActor, GuideEvent};
use bodycast_model::{Facing, Frame};
use bodycast_sensor::camera::{CameraEvent, CameraSensor, DriverRequest, Launcher};
use bodycast_supervisor::{Outlet, Spec, mailbox};
use parking_lot::Mutex;
use tokio::sync::mpsc;

use crate::announcer::Announcer;
use crate::process::Process;

/// The frames of one turn. It gives up after `patience`.
pub async fn guide(
    launcher: Launcher,
    order: DriverRequest,
    announcer: Announcer,
    patience: Duration,
    process: &Process,
) -> Result<Vec<(Frame, Option<Facing>)>> {
    let (sensor, sensor_mailbox) = mailbox(0);
    let (guide, guide_mailbox) = mailbox::<GuideActor>(1);
    let (finish, mut finished) = mpsc::channel(1);
    let last_cue = Arc::new(Mutex::new(None));
    let frames = guide.clone();
    let told = last_cue.clone();
    let camera = order.kind.to_string();
    let events = Outlet::new(move |event| match event {
        GuideEvent::Say(cue) => announcer.say(told.lock().insert(cue.to_string())),
        GuideEvent::Finished(frames) => drop(finish.try_send(frames)),
    });
    let seen = Outlet::new(move |event| {
        if let CameraEvent::Frame(frame) = event {
            frames.push(frame);
        }
    });
    let driver = CameraSensor::new(launcher, order, seen);
    process.supervisor.spawn(Spec::quick("sensor"), sensor_mailbox, move || driver.clone());
    process.supervisor.spawn(Spec::slow("guide"), guide_mailbox, move || GuideActor::new(events.clone()));
    let turned = async {
        let gave_up = |_| {
            let reason = last_cue
                .lock()
                .take()
                .map_or("it sent no frames".into(), |cue| format!("the last advice was: {cue}"));
            anyhow!("{camera}: no turn was finished in {}; {reason}", humantime::format_duration(patience))
        };
        tokio::time::timeout(patience, finished.recv())
            .await
            .map_err(gave_up)?
            .context("the guide failed repeatedly")
    };
    let outcome = process.finish(turned).await;
    sensor.stop();
    guide.stop();
    outcome
}
