//! What the room is drawn on.

use bodycast_model::clock::Seconds;
use bodycast_model::{LocalInput, Rigid};
use bodycast_supervisor::Outlet;

use crate::window::{Desktop, WindowScreen};
use crate::xr::{Runtime, XrScreen};
use crate::{LocalViewerState, ScreenError, ShownRoom};

#[derive(Clone)]
pub enum Device {
    Window(Desktop),
    /// With whether it also moves the person's head and hands.
    Headset {
        is_sensor: bool,
    },
}

impl Device {
    /// Says at once if it could not be opened.
    pub fn check(&self) -> Result<(), ScreenError> {
        match self {
            Self::Window(_) => crate::Gpu::open().map(drop),
            Self::Headset { .. } => Runtime::find().map(drop),
        }
    }

    pub(crate) fn open(&self) -> Result<Box<dyn Screen>, ScreenError> {
        Ok(match self {
            Self::Window(desktop) => Box::new(WindowScreen::open(desktop.clone())?),
            Self::Headset { is_sensor } => Box::new(XrScreen::open(*is_sensor)?),
        })
    }
}

pub enum Readiness {
    Ready,
    /// It is hidden, or the headset is not being worn.
    Idle,
    /// The user has asked to leave.
    Closed,
}

/// What one frame is made from.
pub struct FrameContext<'a> {
    /// Since this person's motion began.
    pub time: Seconds,
    /// Since the last frame.
    pub elapsed: f32,
    /// Where the server has this person's own space.
    pub place: Rigid,
    pub viewer: &'a mut LocalViewerState,
    pub room: &'a ShownRoom,
    /// For the overlay. It may be empty.
    pub text: String,
    pub local_inputs: &'a Outlet<LocalInput>,
}

pub trait Screen {
    /// Blocks until it is time for the next frame.
    fn wait(&mut self) -> Result<Readiness, ScreenError>;

    /// Takes the user's input, and draws. Call it once after each `Ready`.
    fn draw(&mut self, context: FrameContext<'_>) -> Result<(), ScreenError>;
}
