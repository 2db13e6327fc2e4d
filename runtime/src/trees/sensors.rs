//! The trackers of one person's body and face, and the actors that read them.

use std::net::UdpSocket;
use std::sync::Arc;

use bodycast_figure::Gesture;
use bodycast_model::clock::{self, Seconds};
use bodycast_model::{Avatar, FaceFrame, TextureUpdate};
use bodycast_motion::MotionActor;
use bodycast_sensor::camera::CameraKind;
use bodycast_sensor::{Clip, LiveLinkSensor, Timed, TrackerSensor, VmcSensor};
use bodycast_supervisor::{Actor, Address, Mailbox, Outlet, Snapshot, Spec};
use tokio::sync::watch;

use super::camera::{CameraWiring, LiveCamera};
use crate::process::Process;

pub enum Tracker {
    Recorded(Clip),
    /// It gives the face too, unless that has a tracker of its own.
    Vmc(Arc<UdpSocket>),
    Camera(LiveCamera),
}

impl Tracker {
    /// When it ends, if that is known beforehand.
    pub fn end(&self) -> Option<Seconds> {
        match self {
            Self::Recorded(clip) => clip.end(),
            Self::Camera(LiveCamera { request, .. }) => (matches!(request.kind, CameraKind::Simulated(_))
                && !request.repeats)
                .then_some(Gesture::PERIOD),
            Self::Vmc(_) => None,
        }
    }
}

pub enum FaceTracker {
    Recorded(Clip<FaceFrame>),
    Vmc(Arc<UdpSocket>),
    LiveLink(Arc<UdpSocket>),
}

impl FaceTracker {
    /// When it ends, if that is known beforehand.
    pub fn end(&self) -> Option<Seconds> {
        match self {
            Self::Recorded(clip) => clip.end(),
            Self::Vmc(_) | Self::LiveLink(_) => None,
        }
    }
}

pub struct Sensors<'a> {
    pub process: &'a Process,
    pub named: &'a dyn Fn(&str) -> String,
    pub motion_began: Seconds,
    pub motion: &'a Address<MotionActor>,
    /// When each live tracker last had a reading.
    pub last_readings: Vec<Snapshot<Seconds>>,
}

impl Sensors<'_> {
    pub fn spawn_body(
        &mut self,
        tracker: Tracker,
        gives_face: bool,
        avatars: watch::Receiver<Arc<Avatar>>,
        texture_updates: Outlet<TextureUpdate>,
    ) {
        let motion_began = self.motion_began;
        match tracker {
            Tracker::Recorded(clip) => self.play("sensor", clip, self.motion.samples()),
            Tracker::Vmc(socket) => {
                let faces =
                    self.listening(if gives_face { self.motion.samples() } else { Outlet::new(drop) });
                self.spawn(
                    "sensor",
                    VmcSensor { socket, motion_began, frames: Some(self.motion.samples()), faces },
                );
            }
            Tracker::Camera(camera) => {
                let wiring = CameraWiring {
                    motion_began,
                    avatars,
                    motion: self.motion.samples(),
                    texture_updates,
                    heard: self.listening(Outlet::new(drop)),
                    ended: self.process.quit(),
                };
                camera.spawn(&self.process.supervisor, self.named, wiring);
            }
        }
    }

    pub fn spawn_face(&mut self, tracker: FaceTracker) {
        const NAME: &str = "face-sensor";
        let motion_began = self.motion_began;
        match tracker {
            FaceTracker::Recorded(clip) => self.play(NAME, clip, self.motion.samples()),
            FaceTracker::Vmc(socket) => {
                let faces = self.listening(self.motion.samples());
                self.spawn(NAME, VmcSensor { socket, motion_began, frames: None, faces });
            }
            FaceTracker::LiveLink(socket) => {
                let faces = self.listening(self.motion.samples());
                self.spawn(NAME, LiveLinkSensor { socket, motion_began, faces });
            }
        }
    }

    fn play<F: Timed + Send + Sync>(&self, name: &str, clip: Clip<F>, frames: Outlet<F>) {
        let motion_began = self.motion_began;
        self.process.supervisor.spawn(Spec::quick((self.named)(name)), Mailbox::unaddressed(), move || {
            TrackerSensor::new(clip.clone(), motion_began, frames.clone())
        });
    }

    fn spawn<A: Actor + Clone + Send + Sync>(&self, name: &str, sensor: A) {
        self.process
            .supervisor
            .spawn(Spec::quick((self.named)(name)), Mailbox::unaddressed(), move || sensor.clone());
    }

    /// Notes when each reading passes.
    fn listening<T: 'static>(&mut self, onward: Outlet<T>) -> Outlet<T> {
        let last = Snapshot::new(self.motion_began);
        self.last_readings.push(last.clone());
        Outlet::new(move |reading| {
            last.publish(clock::now());
            onward.send(reading);
        })
    }
}
