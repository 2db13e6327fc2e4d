//! A capture's frames, upright however its camera was held.

use std::path::Path;

use bodycast_formats::FileError;
use bodycast_formats::capture::Capture;
use bodycast_model::{Frame, FrameRequest, Recording, Roll};

use super::standing::find_roll;

/// Frames that are asked, spread over the capture. Not all answer: from the side, shoulders are no wider than a head.
const VOTERS: usize = 9;

pub struct UprightCapture {
    capture: Capture,
    roll: Roll,
}

impl UprightCapture {
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let capture = Capture::open(path)?;
        let count = capture.recording().labels.len();
        let mut votes = Vec::new();
        for index in (0..count).step_by(count.div_ceil(VOTERS).max(1)) {
            votes.extend(find_roll(&capture.read_frame(FrameRequest { index, with_color: false })?));
        }
        let votes_for = |roll: &Roll| votes.iter().filter(|&vote| vote == roll).count();
        // Of equals the last is taken, which is to leave the frames as they are.
        let roll = Roll::ALL.into_iter().rev().max_by_key(votes_for).unwrap_or(Roll::None);
        Ok(Self { capture, roll })
    }

    /// What was assumed, left out or changed, which the user should be told.
    pub fn remarks(&self) -> impl Iterator<Item = &str> {
        self.capture.remarks().iter().map(String::as_str).chain(self.roll.remark())
    }

    pub fn recording(&self) -> Recording {
        self.capture.recording()
    }

    pub fn read_frame(&self, request: FrameRequest) -> Result<Frame, FileError> {
        Ok(self.roll.apply(self.capture.read_frame(request)?))
    }
}
