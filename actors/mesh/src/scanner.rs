//! The scan as a state machine: look through the frames, fetch the chosen ones, then build.

use bodycast_model::{Facing, Frame, FrameRequest, Recording};

use rayon::prelude::*;

use crate::assemble::assemble;
use crate::keyframes::{Choice, FacingCheck, FrameStats, Keyframe, Person, choose, find_person};
use crate::view::DepthView;
use crate::{Flaw, Scan, ScanError};

/// With more, the frames themselves show how far this person's toes and heels reach.
const FEW_FRAMES: usize = 3;

/// What the user asks for. Frames that they name overrule the recording's labels and the automatic choice.
#[derive(Clone, Copy, Debug, Default)]
pub struct Picks {
    pub front: Option<usize>,
    pub back: Option<usize>,
    /// Keeps the face as it was photographed.
    pub still_face: bool,
}

enum Phase {
    /// What each frame so far shows.
    Measuring(Vec<Result<FrameStats, ScanError>>),
    Checking(Vec<Result<FrameStats, ScanError>>, Box<FacingCheck>),
    Gathering(Choice, Vec<Result<(Frame, Person), ScanError>>),
    Refused(ScanError),
}

impl Phase {
    fn after(choice: Result<Choice, ScanError>) -> Self {
        choice.map_or_else(Self::Refused, |choice| Self::Gathering(choice, Vec::new()))
    }
}

pub struct Scanner {
    recording: Recording,
    picks: Picks,
    phase: Phase,
}

impl Scanner {
    pub fn new(recording: Recording, picks: Picks) -> Self {
        let last = recording.labels.len().saturating_sub(1);
        let missing = [picks.front, picks.back].into_iter().flatten().find(|&index| index > last);
        let flaw = missing.map(|index| Flaw::NoSuchFrame { index, last });
        let flaw = flaw.or((picks.front.is_some() && picks.front == picks.back).then_some(Flaw::SameFrame));
        let phase =
            flaw.map_or(Phase::Measuring(Vec::new()), |flaw| Phase::Refused(flaw.of(&recording.name)));
        Self { recording, picks, phase }
    }

    /// The frame that is wanted next. With none, it is time to [`Self::finish`].
    pub fn poll_request(&self) -> Option<FrameRequest> {
        match &self.phase {
            Phase::Measuring(frame_stats) => {
                Some(FrameRequest { index: frame_stats.len(), with_color: false })
            }
            Phase::Checking(_, check) => {
                check.poll_index().map(|index| FrameRequest { index, with_color: true })
            }
            Phase::Gathering(choice, gathered) => choice
                .frames
                .get(gathered.len())
                .map(|keyframe| FrameRequest { index: keyframe.index, with_color: true }),
            Phase::Refused(_) => None,
        }
    }

    /// Takes the frame that [`Self::poll_request`] asked for.
    pub fn handle_frame(&mut self, frame: Frame) {
        let name = frame.name.clone();
        match (&mut self.phase, find_person(&frame).map_err(|flaw| flaw.of(&name))) {
            (Phase::Measuring(frame_stats), person) => {
                frame_stats.push(person.map(|person| FrameStats::of(&person)));
                if frame_stats.len() >= self.recording.labels.len() {
                    let choice = choose(&self.recording, self.picks, frame_stats);
                    let is_named = self.picks.front.or(self.picks.back).is_some()
                        || self.recording.labels.iter().any(Option::is_some);
                    let is_doubtful = !is_named && (choice.is_err() || frame_stats.len() <= FEW_FRAMES);
                    self.phase = match is_doubtful.then(|| FacingCheck::of(frame_stats)).flatten() {
                        Some(check) => Phase::Checking(std::mem::take(frame_stats), Box::new(check)),
                        None => Phase::after(choice),
                    };
                }
            }
            (Phase::Checking(frame_stats, check), person) => {
                check.handle_frame(&frame, person.as_ref().ok());
                if check.poll_index().is_none() {
                    self.phase = Phase::after(match check.picks(self.picks) {
                        // Its advice would be that the toes say otherwise.
                        Some(picks) => choose(&self.recording, picks, frame_stats)
                            .map(|choice| Choice { advice: Vec::new(), ..choice }),
                        None => choose(&self.recording, self.picks, frame_stats),
                    });
                }
            }
            (Phase::Gathering(_, gathered), person) => gathered.push(person.map(|person| (frame, person))),
            (Phase::Refused(_), _) => {}
        }
    }

    /// The front, the back and any other frames to build from. Empty until all have been looked through.
    pub fn chosen_frames(&self) -> Result<Vec<usize>, ScanError> {
        match &self.phase {
            Phase::Measuring(_) | Phase::Checking(..) => Ok(Vec::new()),
            Phase::Gathering(choice, _) => Ok(choice.frames.iter().map(|keyframe| keyframe.index).collect()),
            Phase::Refused(error) => Err(error.clone()),
        }
    }

    /// Builds the avatar, which takes seconds. `begin` hears the name of each step as it starts.
    pub fn finish(self, begin: &mut dyn FnMut(&'static str)) -> Result<Scan, ScanError> {
        match self.phase {
            Phase::Gathering(choice, gathered) if gathered.len() >= 2 => {
                begin("cleaning views");
                assemble(clean(&choice, gathered)?, choice.advice, !self.picks.still_face, begin)
            }
            Phase::Refused(error) => Err(error),
            _ => Err(Flaw::NoBack.of(&self.recording.name)),
        }
    }
}

/// Only the front and the back must be good: any other view that is not is left out.
fn clean(
    choice: &Choice,
    gathered: Vec<Result<(Frame, Person), ScanError>>,
) -> Result<Vec<DepthView>, ScanError> {
    let views = gathered.into_par_iter().zip(&choice.frames).enumerate().filter_map(
        |(slot, (found, &Keyframe { index, yaw }))| {
            let facing = [Facing::Front, Facing::Back].get(slot).copied();
            let view = found.and_then(|(frame, person)| {
                let name = frame.name.clone();
                DepthView::new(frame, &person, index, yaw, facing).map_err(|flaw| flaw.of(&name))
            });
            (facing.is_some() || view.is_ok()).then_some(view)
        },
    );
    views.collect::<Vec<_>>().into_iter().collect()
}
