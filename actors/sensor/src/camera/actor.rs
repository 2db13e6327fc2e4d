//! The actor that keeps a camera's driver running.

use std::convert::Infallible;
use std::time::Duration;

use bodycast_model::Frame;
use bodycast_model::clock::{self, Seconds};
use bodycast_supervisor::{Actor, Context, Outlet, stage_latency};
use metrics::counter;

use super::child::Fault;
use super::pipe::Message;
use super::{CameraKind, DriverRequest, Launcher};

/// A driver has hung once it is silent for this many of its recent gaps between frames.
const GAPS_TO_A_HANG: Seconds = 5.0;
const MIN_HANG_TIMEOUT: Seconds = 1.0;
const MAX_HANG_TIMEOUT: Seconds = 5.0;
/// The gap that is expected until there have been some.
const FIRST_GAP: Seconds = 0.4;
/// Between tries while the camera is unplugged, or keeps failing.
const RETRY_AFTER: Duration = Duration::from_millis(500);
/// After this long with no frame, the camera is reported silent.
const SILENT_AFTER: Seconds = 0.5;
/// That report is repeated this often.
const SILENT_EVERY: Duration = Duration::from_millis(33);

#[derive(Debug)]
pub enum CameraEvent {
    /// Its time is on this process's clock.
    Frame(Box<Frame>),
    Silent,
    /// A recording is over.
    Ended,
}

#[derive(Clone)]
pub struct CameraSensor {
    launcher: Launcher,
    request: DriverRequest,
    events: Outlet<CameraEvent>,
}

impl CameraSensor {
    pub fn new(launcher: Launcher, request: DriverRequest, events: Outlet<CameraEvent>) -> Self {
        Self { launcher, request, events }
    }

    async fn keep_running(self, last_frame: tokio::sync::watch::Sender<Seconds>) {
        let camera = self.request.kind.to_string();
        let mut reported = None::<Fault>;
        loop {
            let began = clock::now();
            let streamed = self.stream(|| {
                last_frame.send_replace(clock::now());
                if reported.take().is_some() {
                    tracing::warn!("{camera}: frames are back");
                }
            });
            let Err(fault) = streamed.await else { return self.events.send(CameraEvent::Ended) };
            counter!("bodycast_camera_restarts_total", "cause" => fault.cause()).increment(1);
            if reported.as_ref() != Some(&fault) {
                tracing::warn!("{camera}: {}; starting it again", reported.insert(fault));
            }
            tokio::time::sleep(RETRY_AFTER.saturating_sub(Duration::from_secs_f64(clock::now() - began)))
                .await;
        }
    }

    async fn stream(&self, mut on_frame: impl FnMut()) -> Result<(), Fault> {
        // Azure's body tracker loads a large model, and the others must wake their hardware.
        let mut timeout =
            Duration::from_secs(if matches!(self.request.kind, CameraKind::Azure { .. }) { 60 } else { 15 });
        let mut driver = self.launcher.start(&self.request)?;
        let lateness = stage_latency("sensor");
        let mut slowest_gap = FIRST_GAP;
        let mut last = None;
        while let Message::Frame(mut frame) = driver.next(timeout).await? {
            // The wall clock is all that the two processes share, and it may jump.
            let now = clock::now();
            let age = (clock::unix_now() - frame.time).clamp(0.0, MIN_HANG_TIMEOUT);
            frame.time = now - age;
            frame.name = self.request.kind.to_string();
            slowest_gap = (0.9 * slowest_gap).max(now - last.replace(now).unwrap_or(now));
            timeout = Duration::from_secs_f64(
                (GAPS_TO_A_HANG * slowest_gap).clamp(MIN_HANG_TIMEOUT, MAX_HANG_TIMEOUT),
            );
            lateness.record(age);
            counter!("bodycast_camera_frames_total").increment(1);
            on_frame();
            self.events.send(CameraEvent::Frame(frame));
        }
        Ok(())
    }
}

impl Actor for CameraSensor {
    const KIND: &'static str = "sensor";
    type Command = Infallible;
    type Sample = Infallible;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        let (frame_times, last_frame) = tokio::sync::watch::channel(clock::now());
        context.spawn(self.clone().keep_running(frame_times), |_, (), _| {});
        context.every(SILENT_EVERY, move |sensor, _| {
            if clock::now() - *last_frame.borrow() > SILENT_AFTER {
                sensor.events.send(CameraEvent::Silent);
            }
        });
    }
}
