//! The actor round the depth tracker. It is slow, and wants a thread of its own.

use std::convert::Infallible;
use std::sync::Arc;

use bodycast_model::clock::{self, Seconds};
use bodycast_model::{Avatar, FittedFrame, Frame, MotionFrame, Reading};
use bodycast_supervisor::{Actor, Context, Outlet, stage_latency};
use tokio::sync::watch;

use super::DepthTracker;

/// Someone who is lost for less than this holds their pose, rather than going to rest.
const HOLD_TIME: Seconds = 0.4;

pub struct FitterActor {
    avatars: watch::Receiver<Arc<Avatar>>,
    tracker: DepthTracker,
    motion_began: Seconds,
    last_found: Seconds,
    /// Nothing comes here of a frame that has a body tracker's mask or skeleton.
    motion: Outlet<MotionFrame>,
    fitted_frames: Outlet<FittedFrame>,
    fitting: metrics::Histogram,
}

impl FitterActor {
    pub fn new(
        avatars: watch::Receiver<Arc<Avatar>>,
        motion_began: Seconds,
        motion: Outlet<MotionFrame>,
        fitted_frames: Outlet<FittedFrame>,
    ) -> Self {
        let tracker = DepthTracker::new(avatars.borrow().clone());
        Self {
            avatars,
            tracker,
            motion_began,
            last_found: f64::MIN,
            motion,
            fitted_frames,
            fitting: stage_latency("fitting"),
        }
    }
}

impl Actor for FitterActor {
    const KIND: &'static str = "fitter";
    type Command = Infallible;
    type Sample = Box<Frame>;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        context.watch(self.avatars.clone(), |fitter, avatar, _| {
            if !Arc::ptr_eq(&avatar, fitter.tracker.avatar()) {
                fitter.tracker.set_avatar(avatar);
            }
        });
    }

    fn handle_sample(&mut self, frame: Box<Frame>) {
        let began = clock::now();
        let fitted = self.tracker.handle_frame(&frame);
        self.fitting.record(clock::now() - began);
        let reading = match &fitted {
            Some(fitted) => {
                self.last_found = frame.time;
                Some(Reading::Bones {
                    pose: Box::new(fitted.pose),
                    leg_length: fitted.leg_length,
                    clearance: None,
                })
            }
            None => (frame.time - self.last_found > HOLD_TIME).then_some(Reading::Absent),
        };
        if let Some(reading) = reading.filter(|_| !frame.is_tracked()) {
            self.motion.send(MotionFrame { time: frame.time - self.motion_began, reading });
        }
        if let Some(fitted) = fitted.filter(|fitted| fitted.is_confident && frame.color.is_some()) {
            self.fitted_frames.send(FittedFrame {
                frame,
                avatar: self.tracker.avatar().clone(),
                camera_from_bone: fitted.camera_from_bone,
            });
        }
    }
}
