//! The actor that reads depth frames on request.

use std::convert::Infallible;
use std::sync::Arc;

use bodycast_formats::FileError;
use bodycast_model::{Frame, FrameReply, FrameRequest, Recording};
use bodycast_supervisor::{Actor, Context, Outlet};

use crate::{SimulatedCamera, UprightCapture};

#[derive(Clone)]
pub enum FrameSource {
    Capture(Arc<UprightCapture>),
    Simulated(Arc<SimulatedCamera>),
}

impl FrameSource {
    pub fn recording(&self) -> Recording {
        match self {
            Self::Capture(capture) => capture.recording(),
            Self::Simulated(camera) => camera.recording(),
        }
    }

    pub fn read(&self, request: FrameRequest) -> Result<Frame, FileError> {
        match self {
            Self::Capture(capture) => capture.read_frame(request),
            Self::Simulated(camera) => Ok(camera.frame(request)),
        }
    }
}

pub struct FrameSensor {
    pub source: FrameSource,
    pub frames: Outlet<FrameReply>,
    pub failures: Outlet<FileError>,
}

impl Actor for FrameSensor {
    const KIND: &'static str = "camera";
    type Command = FrameRequest;
    type Sample = Infallible;

    fn handle_command(&mut self, request: FrameRequest, _context: &mut Context<'_, Self>) {
        match self.source.read(request) {
            Ok(frame) => self.frames.send(FrameReply { request, frame: Box::new(frame) }),
            Err(error) => self.failures.send(error),
        }
    }
}
