//! The actor round the retargeter and the IK solver.

use std::convert::Infallible;
use std::sync::Arc;

use bodycast_model::{Avatar, LocalInput, MotionFrame, OwnPose, Pacer, Reading, TimedPose};
use bodycast_supervisor::{Actor, Context, Outlet};
use tokio::sync::watch;

use crate::{IkSolver, Retargeter, Solved};

// Boxing either would cost an allocation for each frame.
#[allow(clippy::large_enum_variant)]
pub enum Sensed {
    Tracker(MotionFrame),
    Input(LocalInput),
}

impl From<MotionFrame> for Sensed {
    fn from(frame: MotionFrame) -> Self {
        Self::Tracker(frame)
    }
}

impl From<LocalInput> for Sensed {
    fn from(input: LocalInput) -> Self {
        Self::Input(input)
    }
}

pub struct MotionActor {
    avatars: watch::Receiver<Arc<Avatar>>,
    retargeter: Retargeter,
    solver: IkSolver,
    poses: Outlet<TimedPose>,
    /// Gets every pose, not only those that are sent.
    own_view: Outlet<OwnPose>,
    pacer: Pacer,
}

impl MotionActor {
    pub fn new(
        avatars: watch::Receiver<Arc<Avatar>>,
        poses: Outlet<TimedPose>,
        own_view: Outlet<OwnPose>,
    ) -> Self {
        let skeleton = avatars.borrow().rig.skeleton.clone();
        Self {
            avatars,
            retargeter: Retargeter::new(skeleton.clone()),
            solver: IkSolver::new(skeleton),
            poses,
            own_view,
            pacer: Pacer::default(),
        }
    }
}

impl Actor for MotionActor {
    const KIND: &'static str = "motion";
    type Command = Infallible;
    type Sample = Sensed;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        context.watch(self.avatars.clone(), |motion, avatar, _| {
            motion.retargeter.wear(avatar.rig.skeleton.clone());
            motion.solver.wear(avatar.rig.skeleton.clone());
        });
    }

    fn handle_sample(&mut self, sensed: Sensed) {
        let solved = match sensed {
            Sensed::Tracker(frame) => {
                let tracked = self.retargeter.handle_frame(&frame);
                self.solver.handle_tracked(tracked, frame.reading != Reading::Absent)
            }
            Sensed::Input(input) => self.solver.handle_input(input),
        };
        let Some(Solved { timed, person_from_play_area }) = solved else { return };
        if self.pacer.handle_time(timed.time) {
            self.poses.send(timed);
        }
        self.own_view.send(OwnPose { pose: timed.pose, person_from_play_area });
    }
}
