//! The actor round the retargeter.

use std::convert::Infallible;

use bodycast_model::{TimedPose, TrackedFrame};
use bodycast_supervisor::{Actor, Outlet};

use crate::Retargeter;

pub struct MotionActor {
    pub retargeter: Retargeter,
    pub poses: Outlet<TimedPose>,
}

impl Actor for MotionActor {
    const KIND: &'static str = "motion";
    type Command = Infallible;
    type Sample = TrackedFrame;

    fn handle_sample(&mut self, frame: TrackedFrame) {
        self.poses.send(self.retargeter.handle_frame(&frame));
    }
}
