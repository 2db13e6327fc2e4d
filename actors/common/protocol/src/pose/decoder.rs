//! Decodes one sender's poses, in whatever order they come and whichever are missing.

use bodycast_model::CodedPose;
use bodycast_model::clock::Seconds;

use super::channels::Steps;
use super::payload::{Predictor, code_phase};
use super::range::Reader;
use super::{Phase, PoseError};

/// Half a second of poses. It divides the 256 sequence numbers.
const SLOTS: usize = 16;
/// No group lasts this long, so an older pose with the right number is from another run of the encoder.
const OLDEST_REFERENCE: Seconds = 0.25;

struct Slot {
    coded: CodedPose,
    phase: Phase,
    /// `None` while a pose that it rests on has not come.
    steps: Option<Steps>,
}

#[derive(Default)]
pub struct PoseDecoder {
    slots: [Option<Slot>; SLOTS],
}

impl PoseDecoder {
    /// Calls `decoded` for this pose, and for those that were waiting for it. A repeat is ignored.
    pub fn handle_pose(
        &mut self,
        coded: CodedPose,
        mut decoded: impl FnMut(Seconds, &Steps),
    ) -> Result<(), PoseError> {
        let sequence = coded.sequence;
        let slot = &mut self.slots[slot_of(coded.sequence)];
        if slot.as_ref().is_some_and(|held| (held.coded.sequence, held.coded.time) == (sequence, coded.time))
        {
            return Ok(());
        }
        let phase = code_phase(&mut Reader::new(&coded.payload), Phase::KEY);
        *slot = Some(Slot { coded, phase, steps: None });
        for index in (0..Phase::COUNT - phase.0).map(|ahead| slot_of(sequence.wrapping_add(ahead))) {
            let steps = self.decode(index).transpose().inspect_err(|_| self.slots[index] = None)?;
            if let (Some(steps), Some(slot)) = (steps, &mut self.slots[index]) {
                decoded(slot.coded.time, slot.steps.insert(steps));
            }
        }
        Ok(())
    }

    /// `None` unless the slot holds a waiting pose whose references are all decoded.
    fn decode(&self, index: usize) -> Option<Result<Steps, PoseError>> {
        let Slot { coded, phase, .. } = self.slots[index].as_ref().filter(|slot| slot.steps.is_none())?;
        let mut references = [None; 2];
        for (found, wanted) in references.iter_mut().zip(phase.references().into_iter().flatten()) {
            let sequence = coded.sequence.wrapping_sub(phase.0 - wanted.0);
            let held = self.slots[slot_of(sequence)].as_ref().filter(|held| {
                (held.coded.sequence, held.phase) == (sequence, wanted)
                    && (0.0..OLDEST_REFERENCE).contains(&(coded.time - held.coded.time))
            });
            *found = Some(held?.steps.as_ref()?);
        }
        let mut reader = Reader::new(&coded.payload);
        let mut steps = Steps::ORIGIN;
        code_phase(&mut reader, Phase::KEY);
        Some(Predictor::new(*phase, references).code(&mut reader, 0, &mut steps).map(|()| steps))
    }
}

fn slot_of(sequence: u8) -> usize {
    usize::from(sequence) % SLOTS
}
