//! The actor round the retargeter.

use std::convert::Infallible;
use std::sync::Arc;

use bodycast_model::{Avatar, LocalInput, MotionFrame, OwnPose, Reading, TimedPose};
use bodycast_supervisor::{Actor, Context, Outlet};
use tokio::sync::watch;

use crate::{IkSolver, Retargeter};
use bodycast_model::Pacer;

// Boxing either would cost an allocation for each frame.
#[allow(clippy::large_enum_variant)]
pub enum Sensed {
    Tracker(MotionFrame),
    View(LocalInput),
}

impl From<MotionFrame> for Sensed {
    fn from(frame: MotionFrame) -> Self {
        Self::Tracker(frame)
    }
}

impl From<LocalInput> for Sensed {
    fn from(drive: LocalInput) -> Self {
        Self::View(drive)
    }
}

pub struct MotionActor {
    avatars: watch::Receiver<Arc<Avatar>>,
    retargeter: Retargeter,
    embodiment: IkSolver,
    poses: Outlet<TimedPose>,
    /// Gets every pose, not only those that are sent.
    own_view: Outlet<OwnPose>,
    pace: Pacer,
}

impl MotionActor {
    pub fn new(
        avatars: watch::Receiver<Arc<Avatar>>,
        poses: Outlet<TimedPose>,
        own_view: Outlet<OwnPose>,
    ) -> Self {
        let skeleton = avatars.borrow().rig.skeleton.clone();
        let (retargeter, embodiment) = (Retargeter::new(skeleton.clone()), IkSolver::new(skeleton));
        Self { avatars, retargeter, embodiment, poses, own_view, pace: Pacer::default() }
    }
}

impl Actor for MotionActor {
    const KIND: &'static str = "motion";
    type Command = Infallible;
    type Sample = Sensed;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        context.watch(self.avatars.clone(), |motion, avatar, _| {
            motion.retargeter.wear(avatar.rig.skeleton.clone());
            motion.embodiment.wear(avatar.rig.skeleton.clone());
        });
    }

    fn handle_sample(&mut self, sensed: Sensed) {
        let made = match sensed {
            Sensed::Tracker(frame) => self
                .embodiment
                .handle_tracked(self.retargeter.handle_frame(&frame), frame.reading != Reading::Absent),
            Sensed::View(drive) => self.embodiment.handle_drive(drive),
        };
        let Some((timed, person_from_play_area)) = made else { return };
        if self.pace.handle_time(timed.time) {
            self.poses.send(timed);
        }
        self.own_view.send(OwnPose { pose: timed.pose, person_from_play_area });
    }
}
