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
use bodycast_supervisor::{Mailbox, Outlet, Snapshot, Spec, mailbox};

use super::camera::{CameraWiring, LiveCamera};
use crate::avatar_publisher::{AvatarFile, AvatarPublisher};
use crate::process::Process;

/// Rings for one person's poses hold about a second.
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
            Self::Camera(LiveCamera { request, .. }) => (matches!(request.kind, CameraKind::Simulated(_))
                && !request.repeats)
                .then_some(Gesture::PERIOD),
            Self::Vmc(_) => None,
        }
    }
}

pub struct Sending {
    pub publisher: AvatarPublisher,
    /// With none, only their own view moves them.
    pub tracker: Option<Tracker>,
}

/// What the rest of a participant needs of its sending half.
pub struct Sender {
    /// Where the person's own view steers them.
    pub local_inputs: Outlet<LocalInput>,
    /// When a live tracker last had a reading.
    last_reading: Option<Snapshot<Seconds>>,
}

impl Sender {
    pub fn is_sensor_stalled(&self) -> bool {
        self.last_reading.as_ref().is_some_and(|last| clock::now() - *last.load() > STALL)
    }
}

impl Sending {
    pub fn new(avatar: &Packed, file: Option<AvatarFile>, tracker: Option<Tracker>) -> Self {
        Self { publisher: AvatarPublisher::new(avatar, file), tracker }
    }

    pub fn spawn(
        self,
        process: &Process,
        named: &dyn Fn(&str) -> String,
        motion_began: Seconds,
        coded: Outlet<CodedPose>,
        own_view: Outlet<OwnPose>,
    ) -> Sender {
        let (motion, motion_mailbox) = mailbox::<MotionActor>(RING);
        let (encoder, encoder_mailbox) = mailbox::<EncoderActor>(RING);
        let (publisher, publisher_mailbox) = mailbox::<AvatarPublisher>(1);
        let supervisor = &process.supervisor;
        let sensor = Spec::quick(named("sensor"));
        let frames = motion.samples();
        let avatars = self.publisher.scanned.subscribe();
        let mut last_reading = None;
        let mut listen = || {
            let last = last_reading.insert(Snapshot::new(motion_began)).clone();
            Outlet::new(move |()| last.publish(clock::now()))
        };
        match self.tracker {
            None => {}
            Some(Tracker::Recorded(clip)) => supervisor.spawn(sensor, Mailbox::unaddressed(), move || {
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
                supervisor.spawn(sensor, Mailbox::unaddressed(), move || VmcSensor {
                    socket: socket.clone(),
                    motion_began,
                    frames: frames.clone(),
                });
            }
            Some(Tracker::Camera(camera)) => {
                let avatars = avatars.clone();
                let texture_updates = publisher.samples();
                let heard = listen();
                let ended = process.quit();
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
        supervisor.spawn(Spec::slow(named("tailor")), publisher_mailbox, move || self.publisher.clone());
        Sender { local_inputs: motion.samples(), last_reading }
    }
}
