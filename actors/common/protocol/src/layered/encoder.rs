//! Puts one sender's frames into groups, and leaves out those that say nothing new.

use bodycast_model::clock::Seconds;
use bodycast_schemas::constants::pose_codec::{KEY_AFTER, STILL_COPIES, STILL_INTERVAL};
use bytes::{Bytes, BytesMut};

use super::range::Writer;
use super::{Damaged, Phase, References};

/// Payloads are cut from one block, which is reused once they have all been sent.
const BLOCK_BYTES: usize = 4096;

pub struct Written {
    pub sequence: u8,
    pub layer: u8,
    pub payload: Bytes,
}

pub struct LayeredEncoder<S> {
    sequence: u8,
    phase: Phase,
    /// The group's frames at phases 0, 2 and 4.
    references: [S; 3],
    last: S,
    copies: u8,
    last_key: Seconds,
    payload: Vec<u8>,
    block: BytesMut,
}

impl<S: Copy + PartialEq> LayeredEncoder<S> {
    pub fn new(origin: S) -> Self {
        Self {
            sequence: 0,
            phase: Phase::KEY,
            references: [origin; 3],
            last: origin,
            copies: 0,
            last_key: f64::MIN,
            payload: Vec::with_capacity(BLOCK_BYTES),
            block: BytesMut::with_capacity(BLOCK_BYTES),
        }
    }

    /// The last frame that was written.
    pub fn last(&self) -> &S {
        &self.last
    }

    /// The phase that a frame at `time` is due to have. It may be made a key instead.
    pub fn phase_at(&self, time: Seconds) -> Phase {
        if (0.0..KEY_AFTER).contains(&(time - self.last_key)) { self.phase } else { Phase::KEY }
    }

    /// `write` codes all that follows the phase. `None` while nothing changes, and no key is due.
    pub fn encode(
        &mut self,
        time: Seconds,
        phase: Phase,
        mut steps: S,
        write: impl FnOnce(&mut Writer<'_>, References<'_, S>, &mut S) -> Result<(), Damaged>,
    ) -> Result<Option<Written>, Damaged> {
        self.copies = if steps == self.last { self.copies.saturating_add(1) } else { 1 };
        if self.copies > STILL_COPIES && (0.0..STILL_INTERVAL).contains(&(time - self.last_key)) {
            return Ok(None);
        }

        let references = phase.references().map(|phase| Some(&self.references[usize::from(phase?.0 / 2)]));
        let mut writer = Writer::new(&mut self.payload);
        phase.code(&mut writer);
        write(&mut writer, references, &mut steps)?;
        writer.finish();
        if phase.layer() < 2 {
            self.references[usize::from(phase.0 / 2)] = steps;
        }
        if phase == Phase::KEY {
            self.last_key = time;
        }
        self.last = steps;
        self.phase = Phase((phase.0 + 1) % Phase::COUNT);
        self.sequence = self.sequence.wrapping_add(1);

        if !self.block.try_reclaim(self.payload.len()) {
            self.block = BytesMut::with_capacity(BLOCK_BYTES);
        }
        self.block.extend_from_slice(&self.payload);
        Ok(Some(Written {
            sequence: self.sequence,
            layer: phase.layer(),
            payload: self.block.split().freeze(),
        }))
    }
}
