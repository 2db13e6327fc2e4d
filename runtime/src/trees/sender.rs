//! ```text
//!      sensor → motion → encoder
//! face-sensor ──┘    └─→ face-encoder
//!               tailor → courier
//! ```

use bodycast_codec::{EncoderActor, FaceEncoderActor, Packed};
use bodycast_model::clock::{self, Seconds};
use bodycast_model::{CodedFace, CodedPose, LocalInput, OwnPose};
use bodycast_motion::{MotionActor, MotionOutlets};
use bodycast_supervisor::{Outlet, Snapshot, Spec, mailbox};

use super::sensors::{FaceTracker, Sensors, Tracker};
use crate::avatar_publisher::{AvatarFile, AvatarPublisher};
use crate::process::Process;

/// Rings for one person's poses hold about a second.
const RING: usize = 32;
/// A live tracker that has said nothing for this long has stalled.
const STALL: Seconds = 3.0;

pub struct Sending {
    pub publisher: AvatarPublisher,
    /// With none, only their own view moves them.
    pub tracker: Option<Tracker>,
    pub face_tracker: Option<FaceTracker>,
}

pub struct SenderOutlets {
    pub poses: Outlet<CodedPose>,
    pub faces: Outlet<CodedFace>,
    pub own_view: Outlet<OwnPose>,
}

/// What the rest of a participant needs of its sending half.
pub struct Sender {
    /// Where the person's own view steers them.
    pub local_inputs: Outlet<LocalInput>,
    /// When each live tracker last had a reading.
    last_readings: Vec<Snapshot<Seconds>>,
}

impl Sender {
    pub fn is_sensor_stalled(&self) -> bool {
        self.last_readings.iter().any(|last| clock::now() - *last.load() > STALL)
    }
}

impl Sending {
    pub fn new(avatar: &Packed, file: Option<AvatarFile>, tracker: Option<Tracker>) -> Self {
        Self { publisher: AvatarPublisher::new(avatar, file), tracker, face_tracker: None }
    }

    pub fn spawn(
        self,
        process: &Process,
        named: &dyn Fn(&str) -> String,
        motion_began: Seconds,
        SenderOutlets { poses, faces, own_view }: SenderOutlets,
    ) -> Sender {
        let (motion, motion_mailbox) = mailbox::<MotionActor>(2 * RING);
        let (encoder, encoder_mailbox) = mailbox::<EncoderActor>(RING);
        let (face_encoder, face_encoder_mailbox) = mailbox::<FaceEncoderActor>(RING);
        let (publisher, publisher_mailbox) = mailbox::<AvatarPublisher>(1);
        let supervisor = &process.supervisor;
        let avatars = self.publisher.scanned.subscribe();

        let mut sensors =
            Sensors { process, named, motion_began, motion: &motion, last_readings: Vec::new() };
        if let Some(tracker) = self.tracker {
            sensors.spawn_body(tracker, self.face_tracker.is_none(), avatars.clone(), publisher.samples());
        }
        if let Some(tracker) = self.face_tracker {
            sensors.spawn_face(tracker);
        }
        // Any skeleton can show the poses, so the encoder need not follow a change of avatar.
        let skeleton = avatars.borrow().rig.skeleton.clone();
        let outlets = MotionOutlets { poses: encoder.samples(), faces: face_encoder.samples(), own_view };
        supervisor.spawn(Spec::quick(named("motion")), motion_mailbox, move || {
            MotionActor::new(avatars.clone(), outlets.clone())
        });
        supervisor.spawn(Spec::quick(named("encoder")), encoder_mailbox, move || {
            EncoderActor::new(&skeleton, poses.clone())
        });
        supervisor.spawn(Spec::quick(named("face-encoder")), face_encoder_mailbox, move || {
            FaceEncoderActor::new(faces.clone())
        });
        supervisor.spawn(Spec::slow(named("tailor")), publisher_mailbox, move || self.publisher.clone());
        Sender { local_inputs: motion.samples(), last_readings: sensors.last_readings }
    }
}
