//! What the person is told.

use crate::Flaw;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cue {
    ComeIntoView,
    StandAlone,
    StepBack(&'static str),
    ComeCloser,
    FaceTheCamera,
    ArmsOut,
    HoldStill,
    Turn,
    KeepArmsOut,
    Halfway,
    TurnAgain,
    StartAgain,
    Done,
}

impl Cue {
    pub(super) fn for_flaw(flaw: &Flaw) -> Self {
        match *flaw {
            Flaw::TwoPeople => Self::StandAlone,
            Flaw::OutOfView { part, .. } => Self::StepBack(part),
            Flaw::TooFar { .. } => Self::ComeCloser,
            _ => Self::ComeIntoView,
        }
    }

    /// Whether it marks progress, rather than asking for something to be put right.
    pub(super) fn is_progress(self) -> bool {
        matches!(self, Self::Turn | Self::Halfway | Self::TurnAgain | Self::StartAgain | Self::Done)
    }
}

impl std::fmt::Display for Cue {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(match self {
            Self::ComeIntoView => "Stand about two metres from the camera, clear of walls and furniture.",
            Self::StandAlone => "Two people are in view. One at a time, please.",
            Self::StepBack(part) => return write!(formatter, "Step back: your {part} out of view."),
            Self::ComeCloser => "Come a step closer.",
            Self::FaceTheCamera => "Face the camera.",
            Self::ArmsOut => {
                "All of you is in view. Hold your arms out and down, with your feet a little apart."
            }
            Self::HoldStill => "That is the pose. Hold still.",
            Self::Turn => "The front is taken. Keep the pose, and turn slowly on the spot.",
            Self::KeepArmsOut => "Keep your arms out.",
            Self::Halfway => "The back is taken. Keep turning.",
            Self::TurnAgain => "The back was missed. Go round once more, more slowly.",
            Self::StartAgain => "You were out of sight for too long. Face the camera, and start again.",
            Self::Done => "Done. You can relax.",
        })
    }
}
