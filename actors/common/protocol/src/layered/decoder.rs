//! Decodes one sender's frames, in whatever order they come and whichever are missing.

use bodycast_model::clock::Seconds;
use bytes::Bytes;

use super::{Damaged, Phase, Reader, References};

/// Half a second of frames. It divides the 256 sequence numbers.
const SLOTS: usize = 16;
/// No group lasts this long, so an older frame with the right number is from another run of the encoder.
const OLDEST_REFERENCE: Seconds = 0.25;

/// Reads all that follows the phase.
type ReadSteps<S> = fn(&mut Reader<'_>, Phase, References<'_, S>) -> Result<S, Damaged>;

struct Slot<S> {
    time: Seconds,
    sequence: u8,
    payload: Bytes,
    phase: Phase,
    /// `None` while a frame that it rests on has not come.
    steps: Option<S>,
}

pub struct LayeredDecoder<S> {
    slots: [Option<Slot<S>>; SLOTS],
    read: ReadSteps<S>,
}

impl<S> LayeredDecoder<S> {
    pub fn new(read: ReadSteps<S>) -> Self {
        Self { slots: Default::default(), read }
    }

    /// Calls `decoded` for this frame, and for those that were waiting for it. A repeat is ignored.
    pub fn handle_frame(
        &mut self,
        time: Seconds,
        sequence: u8,
        payload: Bytes,
        mut decoded: impl FnMut(Seconds, &S),
    ) -> Result<(), Damaged> {
        let slot = &mut self.slots[slot_of(sequence)];
        if slot.as_ref().is_some_and(|held| held.sequence == sequence && held.time == time) {
            return Ok(());
        }
        let phase = Phase::KEY.code(&mut Reader::new(&payload));
        *slot = Some(Slot { time, sequence, payload, phase, steps: None });
        for index in (0..Phase::COUNT - phase.0).map(|ahead| slot_of(sequence.wrapping_add(ahead))) {
            let steps = self.decode(index).transpose().inspect_err(|_| self.slots[index] = None)?;
            if let (Some(steps), Some(slot)) = (steps, &mut self.slots[index]) {
                decoded(slot.time, slot.steps.insert(steps));
            }
        }
        Ok(())
    }

    /// `None` unless the slot holds a waiting frame whose references are all decoded.
    fn decode(&self, index: usize) -> Option<Result<S, Damaged>> {
        let slot = self.slots[index].as_ref().filter(|slot| slot.steps.is_none())?;
        let mut references = [None; 2];
        for (found, wanted) in references.iter_mut().zip(slot.phase.references().into_iter().flatten()) {
            let sequence = slot.sequence.wrapping_sub(slot.phase.0 - wanted.0);
            let held = self.slots[slot_of(sequence)].as_ref().filter(|held| {
                held.sequence == sequence
                    && held.phase == wanted
                    && (0.0..OLDEST_REFERENCE).contains(&(slot.time - held.time))
            });
            *found = Some(held?.steps.as_ref()?);
        }
        let mut reader = Reader::new(&slot.payload);
        Phase::KEY.code(&mut reader);
        Some((self.read)(&mut reader, slot.phase, references))
    }
}

fn slot_of(sequence: u8) -> usize {
    usize::from(sequence) % SLOTS
}
