//! Why a picture cannot be used, and what to do about it.

use crate::{Flaw, RigFault, ScanError};

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum PhotoFlaw {
    #[error(
        "this Bodycast was built without the models that photos need; install Python with pip, and build it again"
    )]
    NotBuilt,
    #[error("{0}")]
    Unreadable(String),
    #[error("no person is in it; stand in the middle of the picture, upright and in good light")]
    NoPerson,
    #[error("two people are in it; take it again with nobody else in view")]
    TwoPeople,
    #[error(
        "the feet are cut off; step back until all of you is in the picture, with floor below your shoes"
    )]
    FeetCutOff,
    #[error("the head is cut off; step back or tilt the camera up, until all of you is in the picture")]
    HeadCutOff,
    #[error(
        "no face can be made out in this close-up; look toward the camera, with all of your head in view"
    )]
    NoFace,
    #[error("it is too dark; turn on the lights, or face a window")]
    TooDark,
    #[error("it is blurred; hold still, steady the camera and wipe its lens")]
    Blurred,
    #[error("the person is only {0} pixels tall; stand closer, or use the camera's full resolution")]
    TooSmall(usize),
    #[error(
        "it is {}x{} pixels, and the other pictures of the whole body are {}x{}; take them all with one camera, uncropped",
        own[0], own[1], others[0], others[1]
    )]
    OtherSize { own: [usize; 2], others: [usize; 2] },
    #[error("it shows a different person or different clothes from {0}; use pictures of one turn")]
    OtherPerson(String),
    #[error(
        "only one side of the person is in {0}; turn all the way round in 4 to 60 pictures, or give only a close-up of the face"
    )]
    OneSide(String),
    #[error("the top of the head is out of view, so the hair there is guessed; move back a little")]
    HairCutOff,
    #[error(
        "the face is few pixels wide, and comes out soft; come closer, or use the camera's full resolution"
    )]
    SmallFace,
    #[error("the pose differs from the other pictures', which blurs the avatar; hold it as you turn")]
    Moved,
    #[error("the avatar would not move properly: {0}")]
    Rig(RigFault),
}

impl PhotoFlaw {
    pub fn of(self, subject: &str) -> ScanError {
        Flaw::Photo(self).of(subject)
    }
}
