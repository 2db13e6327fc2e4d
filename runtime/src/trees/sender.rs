//! ```text
//! sensor → motion → encoder
//! ```

use std::net::UdpSocket;
use std::sync::Arc;

use bodycast_codec::{EncoderActor, Packed};
use bodycast_model::clock::{self, Seconds};
use bodycast_model::{CodedPose, Drive, MotionFrame, OwnPose, Reading};
use bodycast_motion::MotionActor;
use bodycast_sensor::{Clip, TrackerSensor, VmcSensor};
use bodycast_supervisor::{Outlet, Spec, Supervisor, mailbox};
use parking_lot::Mutex;

/// Rings for one person's poses hold about a quarter of a second.
const RING: usize = 32;
/// A live tracker that has said nothing for this long has stalled.
const STALL: Seconds = 3.0;

pub enum Tracker {
    Recorded(Clip),
    Vmc(Arc<UdpSocket>),
}

pub struct Sending {
    pub avatar: Packed,
    /// With none, only their own view moves them.
    pub tracker: Option<Tracker>,
}

/// What the rest of a participant needs of its sending half.
pub struct Sender {
    /// Where the person's own view steers them.
    pub drives: Outlet<Drive>,
    /// When a live tracker last had a reading.
    last_reading: Option<Arc<Mutex<Seconds>>>,
}

impl Sender {
    pub fn is_sensor_stalled(&self) -> bool {
        self.last_reading.as_ref().is_some_and(|last| clock::now() - *last.lock() > STALL)
    }
}

impl Sending {
    pub fn spawn(
        self,
        supervisor: &Supervisor,
        named: &dyn Fn(&str) -> String,
        motion_began: Seconds,
        coded: Outlet<CodedPose>,
        own_view: Outlet<OwnPose>,
    ) -> Sender {
        let ((motion, motion_mailbox), (encoder, encoder_mailbox)) =
            (mailbox::<MotionActor>(RING), mailbox::<EncoderActor>(RING));
        let (sensor, frames, mut last_reading) = (Spec::quick(named("sensor")), motion.samples(), None);
        match self.tracker {
            None => {}
            Some(Tracker::Recorded(clip)) => supervisor.spawn(sensor, mailbox(0).1, move || {
                TrackerSensor::new(clip.clone(), motion_began, frames.clone())
            }),
            Some(Tracker::Vmc(socket)) => {
                let last = last_reading.insert(Arc::new(Mutex::new(motion_began))).clone();
                let frames = Outlet::new(move |frame: MotionFrame| {
                    if frame.reading != Reading::Absent {
                        *last.lock() = clock::now();
                    }
                    frames.send(frame);
                });
                supervisor.spawn(sensor, mailbox(0).1, move || VmcSensor {
                    socket: socket.clone(),
                    motion_began,
                    frames: frames.clone(),
                });
            }
        }
        let [moved, encoded] = [(); 2].map(|()| self.avatar.avatar.rig.skeleton.clone());
        supervisor.spawn(Spec::quick(named("motion")), motion_mailbox, move || {
            MotionActor::new(&moved, encoder.samples(), own_view.clone())
        });
        supervisor.spawn(Spec::quick(named("encoder")), encoder_mailbox, move || {
            EncoderActor::new(&encoded, coded.clone())
        });
        Sender { drives: motion.samples(), last_reading }
    }
}
