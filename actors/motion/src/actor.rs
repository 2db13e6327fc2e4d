//! The actor round the retargeter, the IK solver and the face.

use std::convert::Infallible;
use std::sync::Arc;

use bodycast_model::{Avatar, FaceFrame, LocalInput, MotionFrame, OwnPose, TimedFace, TimedPose};
use bodycast_supervisor::{Actor, Context, Outlet};
use tokio::sync::watch;

use crate::{Performed, Performer};

// Boxing either would cost an allocation for each frame.
#[allow(clippy::large_enum_variant)]
pub enum Sensed {
    Tracker(MotionFrame),
    Face(FaceFrame),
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

impl From<FaceFrame> for Sensed {
    fn from(frame: FaceFrame) -> Self {
        Self::Face(frame)
    }
}

#[derive(Clone)]
pub struct MotionOutlets {
    pub poses: Outlet<TimedPose>,
    pub faces: Outlet<TimedFace>,
    /// Gets every pose, not only those that are sent.
    pub own_view: Outlet<OwnPose>,
}

pub struct MotionActor {
    avatars: watch::Receiver<Arc<Avatar>>,
    performer: Performer,
    outlets: MotionOutlets,
}

impl MotionActor {
    pub fn new(avatars: watch::Receiver<Arc<Avatar>>, outlets: MotionOutlets) -> Self {
        let skeleton = avatars.borrow().rig.skeleton.clone();
        Self { avatars, performer: Performer::new(skeleton), outlets }
    }
}

impl Actor for MotionActor {
    const KIND: &'static str = "motion";
    type Command = Infallible;
    type Sample = Sensed;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        context.watch(self.avatars.clone(), |motion, avatar, _| motion.performer.wear(&avatar.rig.skeleton));
    }

    fn handle_sample(&mut self, sensed: Sensed) {
        let Performed { face, pose, own } = match sensed {
            Sensed::Tracker(frame) => self.performer.handle_body(&frame),
            Sensed::Face(frame) => self.performer.handle_face(&frame),
            Sensed::Input(input) => self.performer.handle_input(input),
        };
        if let Some(face) = face {
            self.outlets.faces.send(face);
        }
        if let Some(pose) = pose {
            self.outlets.poses.send(pose);
        }
        if let Some(own) = own {
            self.outlets.own_view.send(own);
        }
    }
}
