//! ```text
//! sensor ─────┬──────────→ motion
//!             └→ fitter ─┴→ refresher → tailor
//! ```

use std::sync::Arc;

#[cfg(feature = "scanner")]
use bodycast_mesh::RefresherActor;
use bodycast_model::clock::{self, Seconds};
use bodycast_model::{Avatar, FittedFrame, MotionFrame, Reading, TextureUpdate};
use bodycast_motion::FitterActor;
use bodycast_sensor::camera::{CameraEvent, CameraSensor, DriverRequest, Launcher};
use bodycast_supervisor::{Mailbox, Outlet, Spec, Supervisor, mailbox};
use tokio::sync::watch;

/// A camera that tracks a person.
pub struct LiveCamera {
    pub launcher: Launcher,
    pub request: DriverRequest,
    /// For patches to the texture. With none, it is left as it is.
    pub bytes_per_minute: f64,
}

pub struct CameraWiring {
    pub motion_began: Seconds,
    pub avatars: watch::Receiver<Arc<Avatar>>,
    pub motion: Outlet<MotionFrame>,
    pub texture_updates: Outlet<TextureUpdate>,
    /// Hears of each frame, whether or not anyone is in it.
    pub heard: Outlet<()>,
    pub ended: Outlet<()>,
}

impl LiveCamera {
    pub fn spawn(self, supervisor: &Supervisor, named: &dyn Fn(&str) -> String, wiring: CameraWiring) {
        let CameraWiring { motion_began, avatars, motion, texture_updates, heard, ended } = wiring;
        let (fitter, fitter_mailbox) = mailbox::<FitterActor>(1);
        let tracked = motion.clone();
        let Self { launcher, request, bytes_per_minute } = self;
        let events = Outlet::new(move |event| match event {
            CameraEvent::Frame(frame) => {
                heard.send(());
                if frame.is_tracked() {
                    let reading = frame
                        .skeleton
                        .map_or(Reading::Absent, |body| Reading::Joints(body.with_axes_flipped()));
                    tracked.send(MotionFrame { time: frame.time - motion_began, reading });
                }
                if !frame.is_tracked()
                    || (frame.color.is_some() && frame.skeleton.is_some() && bytes_per_minute > 0.0)
                {
                    fitter.push(frame);
                }
            }
            CameraEvent::Silent => {
                tracked.send(MotionFrame { time: clock::now() - motion_began, reading: Reading::Absent })
            }
            CameraEvent::Ended => ended.send(()),
        });
        let request = DriverRequest { began: clock::unix_now() - (clock::now() - motion_began), ..request };
        let sensor = CameraSensor::new(launcher, request, events);
        supervisor.spawn(Spec::quick(named("sensor")), Mailbox::unaddressed(), move || sensor.clone());
        let fitted_frames =
            spawn_refresher(supervisor, named("refresher"), bytes_per_minute, texture_updates);
        supervisor.spawn(Spec::slow(named("fitter")), fitter_mailbox, move || {
            FitterActor::new(avatars.clone(), motion_began, motion.clone(), fitted_frames.clone())
        });
    }
}

/// Returns where it takes what the camera sees of the person.
#[cfg(feature = "scanner")]
fn spawn_refresher(
    supervisor: &Supervisor,
    name: String,
    bytes_per_minute: f64,
    updates: Outlet<TextureUpdate>,
) -> Outlet<FittedFrame> {
    let (refresher, refresher_mailbox) = mailbox::<RefresherActor>(1);
    supervisor.spawn(Spec::slow(name), refresher_mailbox, move || {
        RefresherActor::new(bytes_per_minute, updates.clone())
    });
    if bytes_per_minute > 0.0 { refresher.samples() } else { Outlet::new(drop) }
}

/// With no scanner, the texture stays as it is.
#[cfg(not(feature = "scanner"))]
fn spawn_refresher(_: &Supervisor, _: String, _: f64, _: Outlet<TextureUpdate>) -> Outlet<FittedFrame> {
    Outlet::new(drop)
}
