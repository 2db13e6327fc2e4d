//! The actor round the retargeter.

use std::convert::Infallible;

use bodycast_model::{MotionFrame, TimedPose};
use bodycast_supervisor::{Actor, Outlet};

use crate::{Pace, Retargeter};

pub struct MotionActor {
    retargeter: Retargeter,
    poses: Outlet<TimedPose>,
    pace: Pace,
}

impl MotionActor {
    pub fn new(retargeter: Retargeter, poses: Outlet<TimedPose>) -> Self {
        Self { retargeter, poses, pace: Pace::default() }
    }
}

impl Actor for MotionActor {
    const KIND: &'static str = "motion";
    type Command = Infallible;
    type Sample = MotionFrame;

    fn handle_sample(&mut self, frame: MotionFrame) {
        let pose = self.retargeter.handle_frame(&frame);
        if self.pace.handle_time(pose.time) {
            self.poses.send(pose);
        }
    }
}
