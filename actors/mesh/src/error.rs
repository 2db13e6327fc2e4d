//! Why a capture cannot make a good avatar, and what to do about it.

use crate::PhotoFlaw;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{subject}: {flaw}")]
pub struct ScanError {
    /// The frame or the recording.
    pub subject: String,
    pub flaw: Flaw,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Flaw {
    #[error(
        "no person is in view; stand whole in the picture, about 2 m from the camera and clear of walls, or check depth_scale"
    )]
    NoPerson,
    #[error(
        "no person is in view, only something {0:.1} m tall; if someone is, check depth_scale and the camera's fx and fy"
    )]
    Size(f32),
    #[error("two people are in view; capture one at a time")]
    TwoPeople,
    #[error("the {part} out of view; step back about {step_cm} cm and capture again")]
    OutOfView { part: &'static str, step_cm: u32 },
    #[error(
        "the person is too far away, at {distance:.1} m, to be seen in any detail; stand about {wanted:.1} m from the camera"
    )]
    TooFar { distance: f32, wanted: f32 },
    #[error(
        "it shows only a front and no back view; turn your back to the camera and capture that too, or name its frame with --back"
    )]
    NoBack,
    #[error(
        "no front view, with both feet showing, was found; face the camera and capture that too, or name its frame with --front"
    )]
    NoFront,
    #[error(
        "the depth image, {0} pixels tall, is too coarse to show a face or hands; capture at 240 pixels or more"
    )]
    TooCoarse(usize),
    #[error("there is no frame {index}: frames are numbered from 0 to {last}")]
    NoSuchFrame { index: usize, last: usize },
    #[error("the front and the back must be different frames")]
    SameFrame,
    #[error("its skeleton is not on the person; it must be in metres, in the depth camera's space")]
    SkeletonAstray,
    #[error(
        "it does not fit the front view; hold the same pose for both, with arms away from the body, and capture again"
    )]
    ViewsDisagree,
    #[error(transparent)]
    Photo(#[from] PhotoFlaw),
}

impl Flaw {
    pub(crate) fn of(self, subject: &str) -> ScanError {
        ScanError { subject: subject.to_owned(), flaw: self }
    }
}
