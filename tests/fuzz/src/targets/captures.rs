//! Captures in each layout, and what a camera's driver says.

use std::path::Path;

use bodycast_formats::capture::Capture;
use bodycast_model::{Frame, FrameRequest};

use super::Target;
use crate::borrowed::pipe::{self, Message};
use crate::samples::{Folder, SEPARATOR, as_file, pieces};
use crate::seeds::captures::{self, Files};

/// A description may list one image thousands of times.
const MOST_FRAMES: usize = 4;

pub fn all() -> Vec<Target> {
    vec![
        folder("capture", captures::own),
        folder("capture-open3d", captures::open3d),
        folder("capture-tum", captures::tum),
        folder("capture-record3d", captures::record3d),
        Target::new("capture-zip", captures::zips, |input| as_file("me.r3d", input, read)),
        Target::new("driver-pipe", captures::driver_messages, driver),
    ]
}

/// The input's pieces take the places of the sample's files.
fn folder(name: &str, sample: fn() -> Files) -> Target {
    let (names, contents): (Vec<_>, Vec<_>) = sample().into_iter().unzip();
    Target::new(
        name,
        move || vec![contents.join(SEPARATOR)],
        move |input| read(&Folder::with(names.iter().copied().zip(pieces(input))).path("")),
    )
}

fn assert_whole(frame: &Frame) {
    assert_eq!(frame.depth.data.len(), frame.camera.width * frame.camera.height);
    let lens = frame.color_camera.camera;
    assert!(frame.color.as_ref().is_none_or(|color| color.data.len() == lens.width * lens.height));
}

fn read(path: &Path) -> bool {
    let Ok(capture) = Capture::open(path) else { return false };
    (0..capture.recording().labels.len().min(MOST_FRAMES)).all(|index| {
        capture.read_frame(FrameRequest { index, with_color: true }).inspect(assert_whole).is_ok()
    })
}

fn driver(mut input: &[u8]) -> bool {
    let message = pipe::read(&mut input);
    if let Ok(Message::Frame(frame)) = &message {
        assert_whole(frame);
    }
    message.is_ok()
}
