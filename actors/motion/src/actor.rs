//! The actor round the retargeter.

use std::convert::Infallible;

use bodycast_model::clock::Seconds;
use bodycast_model::{MotionFrame, TimedPose};
use bodycast_supervisor::{Actor, Outlet};

use crate::Retargeter;

/// Trackers that report more often than about 60 times a second are thinned to that.
const SHORTEST_INTERVAL: Seconds = 0.012;

pub struct MotionActor {
    retargeter: Retargeter,
    poses: Outlet<TimedPose>,
    last_sent: Seconds,
}

impl MotionActor {
    pub fn new(retargeter: Retargeter, poses: Outlet<TimedPose>) -> Self {
        Self { retargeter, poses, last_sent: f64::MIN }
    }
}

impl Actor for MotionActor {
    const KIND: &'static str = "motion";
    type Command = Infallible;
    type Sample = MotionFrame;

    fn handle_sample(&mut self, frame: MotionFrame) {
        let pose = self.retargeter.handle_frame(&frame);
        if pose.time - self.last_sent >= SHORTEST_INTERVAL {
            self.last_sent = pose.time;
            self.poses.send(pose);
        }
    }
}
