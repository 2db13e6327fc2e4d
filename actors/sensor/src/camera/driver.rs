//! The child's side: opens one camera, and passes its frames on until something fails.

use std::fs::File;
use std::io;

use bodycast_model::clock::Seconds;
use bodycast_model::{Frame, Joint, TrackedBody};

use super::pipe::{self, Message};
use super::{CameraKind, DriverRequest, Purpose, azure, realsense, simulated};
use crate::upright::Righter;

pub const NOT_PLUGGED_IN: &str = "no camera is plugged in";

/// Decides which frames are worth sending, and which with their colour.
pub struct FrameSelector {
    purpose: Purpose,
    last_color: Seconds,
}

impl FrameSelector {
    /// Whether the frame taken at `time` goes with its colour, or `None` to drop it.
    pub fn handle_time(&mut self, time: Seconds) -> Option<bool> {
        // A recording that repeats goes back in time.
        let is_due = (time - self.last_color).abs() >= self.purpose.color_interval();
        if is_due {
            self.last_color = time;
        }
        (is_due || self.purpose == Purpose::Tracking).then_some(is_due)
    }
}

/// Of the bodies that a tracker sees, follows one for as long as it stays: at first, the nearest.
#[derive(Default)]
pub struct BodySelector(Option<u64>);

impl BodySelector {
    /// Each comes with its tracker's id, in the depth camera's space.
    pub fn choose(&mut self, bodies: Vec<(u64, TrackedBody)>) -> Option<TrackedBody> {
        let rank = |(id, body): &(u64, TrackedBody)| {
            if Some(*id) == self.0 { 0.0 } else { body[Joint::SpineBase].norm() }
        };
        let (id, body) = bodies.into_iter().min_by(|a, b| rank(a).total_cmp(&rank(b)))?;
        self.0 = Some(id);
        Some(body)
    }
}

pub enum Poll {
    Frame(Box<Frame>),
    Nothing,
    Ended,
}

/// None needs to survive a failure or tidy up after one, since its process then ends.
pub trait Driver {
    /// Waits a little for the next frame. Images are free of distortion and not mirrored, and time is Unix time.
    fn poll_frame(&mut self, selector: &mut FrameSelector) -> Result<Poll, String>;
}

/// `request` is as [`super::Launcher`] passes it.
///
/// The pipe back is the process's standard *input*, since makers' libraries print on both outputs.
pub fn run_driver(request: &str) -> io::Result<()> {
    #[cfg(unix)]
    let handle = std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned()?;
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&io::stdin()).try_clone_to_owned()?;
    let request: DriverRequest = serde_json::from_str(request)?;
    let mut pipe = File::from(handle);
    let last = match request.purpose {
        Purpose::Listing => list(&request.kind).map(Message::Found),
        _ => stream(&request, &mut pipe).map(|()| Message::Ended),
    };
    pipe::write(&mut pipe, &last.unwrap_or_else(Message::Failed))
}

fn stream(request: &DriverRequest, pipe: &mut File) -> Result<(), String> {
    let mut driver = open(request)?;
    let mut selector = FrameSelector { purpose: request.purpose, last_color: f64::MIN };
    // A recording's copy must keep one shape throughout, and is turned as a whole when it is opened.
    let is_copied = request.purpose == Purpose::Scanning && matches!(request.kind, CameraKind::Bag(_));
    let mut righter = Righter::default();
    loop {
        let message = match driver.poll_frame(&mut selector)? {
            Poll::Frame(frame) if is_copied => Message::Frame(frame),
            Poll::Frame(frame) => {
                righter.handle_frame(*frame).map(Box::new).map_or(Message::Waiting, Message::Frame)
            }
            Poll::Nothing => Message::Waiting,
            Poll::Ended => return Ok(()),
        };
        pipe::write(pipe, &message).map_err(|error| error.to_string())?;
    }
}

fn list(kind: &CameraKind) -> Result<Vec<String>, String> {
    match kind {
        CameraKind::RealSense => realsense::list(),
        CameraKind::Bag(file) => realsense::check_recording(file).map(|()| vec![kind.to_string()]),
        CameraKind::Azure { .. } => azure::list(),
        #[cfg(all(windows, feature = "kinect2"))]
        CameraKind::Kinect2 => super::kinect2::list(),
        #[cfg(not(all(windows, feature = "kinect2")))]
        CameraKind::Kinect2 => Err(NO_KINECT2.into()),
        CameraKind::Simulated(_) => Ok(vec![kind.to_string()]),
    }
}

#[cfg(not(all(windows, feature = "kinect2")))]
const NO_KINECT2: &str = "its SDK is only for Windows, in a build with --features kinect2";

fn open(request: &DriverRequest) -> Result<Box<dyn Driver>, String> {
    Ok(match &request.kind {
        CameraKind::RealSense => Box::new(realsense::RealSense::live()?),
        CameraKind::Bag(file) => Box::new(realsense::RealSense::recorded(file, request)?),
        CameraKind::Azure { is_depth_only } => Box::new(azure::Azure::open(*is_depth_only)?),
        #[cfg(all(windows, feature = "kinect2"))]
        CameraKind::Kinect2 => Box::new(super::kinect2::Kinect::open()?),
        #[cfg(not(all(windows, feature = "kinect2")))]
        CameraKind::Kinect2 => return Err(NO_KINECT2.into()),
        CameraKind::Simulated(simulation) => Box::new(simulated::Simulated::open(simulation, request)?),
    })
}
