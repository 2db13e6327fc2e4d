//! What a depth camera delivers.

use std::sync::Arc;

use crate::clock::Seconds;
use crate::{Avatar, Camera, ColorCamera, PerBone, Plane, Rigid, TrackedBody};

/// Which side of the person the camera sees.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Facing {
    Front,
    Back,
}

/// One instant. Images are never mirrored, and have their camera's size.
#[derive(Clone, Debug)]
pub struct Frame {
    /// What to call this frame in a message: its depth image's path, where it has one.
    pub name: String,
    pub time: Seconds,
    pub camera: Camera,
    /// Metres along z; 0 where there is no reading.
    pub depth: Plane<f32>,
    pub color_camera: ColorCamera,
    /// sRGB. Only present when it was asked for, since it is by far the slowest to read.
    pub color: Option<Plane<[u8; 3]>>,
    /// Where the sensor thinks the person is.
    pub mask: Option<Plane<bool>>,
    /// In the depth camera's space, as tracked: from behind, left and right are swapped.
    pub skeleton: Option<TrackedBody>,
}

impl Frame {
    /// Whether a body tracker looked at it.
    pub fn is_tracked(&self) -> bool {
        self.mask.is_some() || self.skeleton.is_some()
    }
}

/// A frame with colour, in which an avatar has been fitted to its person.
#[derive(Debug)]
pub struct FittedFrame {
    pub frame: Box<Frame>,
    pub avatar: Arc<Avatar>,
    pub camera_from_bone: PerBone<Rigid>,
}

/// What is known of a recording before any frame is read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Recording {
    /// What to call it in a message.
    pub name: String,
    /// One entry for each frame.
    pub labels: Vec<Option<Facing>>,
}

/// Frames are pulled one at a time, so a long recording never piles up in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FrameRequest {
    pub index: usize,
    pub with_color: bool,
}

#[derive(Debug)]
pub struct FrameReply {
    pub request: FrameRequest,
    pub frame: Box<Frame>,
}
