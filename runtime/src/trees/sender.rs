//! ```text
//! sensor → motion → encoder
//!          tailor → courier
//! ```

use std::net::UdpSocket;
use std::sync::Arc;

use bodycast_codec::{EncoderActor, Packed};
use bodycast_figure::Gesture;
use bodycast_model::clock::{self, Seconds};
use bodycast_model::{CodedPose, LocalInput, MotionFrame, OwnPose, Reading};
use bodycast_motion::MotionActor;
use bodycast_sensor::camera::CameraKind;
use bodycast_sensor::{Clip, TrackerSensor, VmcSensor};
use bodycast_supervisor::{Outlet, Spec, mailbox};
use parking_lot::Mutex;

use super::camera::{CameraWiring, LiveCamera};
use crate::process::Process;
use crate::tailor::{AvatarFile, Tailor};

/// Rings for one person's poses hold about a quarter of a second.
const RING: usize = 32;
/// A live tracker that has said nothing for this long has stalled.
const STALL: Seconds = 3.0;

pub enum Tracker {
    Recorded(Clip),
    Vmc(Arc<UdpSocket>),
    Camera(LiveCamera),
}

impl Tracker {
    /// When it ends, if that is known beforehand.
    pub fn end(&self) -> Option<Seconds> {
        match self {
            Self::Recorded(clip) => clip.end(),
            Self::Camera(LiveCamera { order, .. }) => {
                (matches!(order.kind, CameraKind::Simulated(_)) && !order.repeats).then_some(Gesture::PERIOD)
            }
            Self::Vmc(_) => None,
        }
    }
}

pub struct Sending {
    pub tailor: Tailor,
    /// With none, only their own view moves them.
    pub tracker: Option<Tracker>,
}

/// What the rest of a participant needs of its sending half.
pub struct Sender {
    /// Where the person's own view steers them.
    pub local_inputs: Outlet<LocalInput>,
    /// When a live tracker last had a reading.
    last_reading: Option<Arc<Mutex<Seconds>>>,
}

impl Sender {
    pub fn is_sensor_stalled(&self) -> bool {
        self.last_reading.as_ref().is_some_and(|last| clock::now() - *last.lock() > STALL)
    }
}

impl Sending {
    pub fn new(avatar: &Packed, file: Option<AvatarFile>, tracker: Option<Tracker>) -> Self {
        Self { tailor: Tailor::new(avatar, file), tracker }
    }

    pub fn spawn(
        self,
        process: &Process,
        named: &dyn Fn(&str) -> String,
        motion_began: Seconds,
        coded: Outlet<CodedPose>,
        own_view: Outlet<OwnPose>,
    ) -> Sender {
        let ((motion, motion_mailbox), (encoder, encoder_mailbox), (tailor, tailor_mailbox)) =
            (mailbox::<MotionActor>(RING), mailbox::<EncoderActor>(RING), mailbox::<Tailor>(1));
        let (supervisor, sensor, frames) =
            (&process.supervisor, Spec::quick(named("sensor")), motion.samples());
        let (avatars, mut last_reading) = (self.tailor.scanned.subscribe(), None);
        let mut listen = || {
            let last = last_reading.insert(Arc::new(Mutex::new(motion_began))).clone();
            Outlet::new(move |()| *last.lock() = clock::now())
        };
        match self.tracker {
            None => {}
            Some(Tracker::Recorded(clip)) => supervisor.spawn(sensor, mailbox(0).1, move || {
                TrackerSensor::new(clip.clone(), motion_began, frames.clone())
            }),
            Some(Tracker::Vmc(socket)) => {
                let heard = listen();
                let frames = Outlet::new(move |frame: MotionFrame| {
                    if frame.reading != Reading::Absent {
                        heard.send(());
                    }
                    frames.send(frame);
                });
                supervisor.spawn(sensor, mailbox(0).1, move || VmcSensor {
                    socket: socket.clone(),
                    motion_began,
                    frames: frames.clone(),
                });
            }
            Some(Tracker::Camera(camera)) => {
                let (avatars, texture_updates, heard, ended) =
                    (avatars.clone(), tailor.samples(), listen(), process.quit());
                camera.spawn(
                    supervisor,
                    named,
                    CameraWiring { motion_began, avatars, motion: frames, texture_updates, heard, ended },
                );
            }
        }
        // Any skeleton can show the poses, so the encoder need not follow a change of avatar.
        let skeleton = avatars.borrow().rig.skeleton.clone();
        supervisor.spawn(Spec::quick(named("motion")), motion_mailbox, move || {
            MotionActor::new(avatars.clone(), encoder.samples(), own_view.clone())
        });
        supervisor.spawn(Spec::quick(named("encoder")), encoder_mailbox, move || {
            EncoderActor::new(&skeleton, coded.clone())
        });
        supervisor.spawn(Spec::slow(named("tailor")), tailor_mailbox, move || self.tailor.clone());
        Sender { local_inputs: motion.samples(), last_reading }
    }
}
