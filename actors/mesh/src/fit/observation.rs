//! What one picture says of the person.

use bodycast_model::{Camera, Plane};

use crate::view::DepthView;
use crate::vision::{FaceLandmarks, Image, SeenBody};

#[derive(Clone)]
pub enum Framing {
    Whole(Box<SeenBody>),
    /// Only the head is used.
    CloseUp(FaceLandmarks),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lens {
    Calibrated,
    FromExif,
    Guessed,
}

/// Everything is in the camera's pixels.
pub struct Observation<'a> {
    pub camera: Camera,
    pub lens: Lens,
    /// Metres across a pixel, roughly, on the person.
    pub pixel_size: f32,
    pub framing: &'a Framing,
    /// A guess at how far they have turned from facing the camera.
    pub yaw: f32,
    /// Each pixel's distance outside the person.
    pub outline: &'a Plane<f32>,
    /// Where the outline was found in this, it is trusted only as far as the colours differ across it.
    pub image: Option<&'a Image>,
    pub depth: Option<&'a DepthView>,
}

impl Observation<'_> {
    pub fn is_close_up(&self) -> bool {
        matches!(self.framing, Framing::CloseUp(_))
    }
}
