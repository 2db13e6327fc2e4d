//! One encoding for every viewer.

use bodycast_model::clock::Seconds;
use bodycast_model::{CodedPose, Skeleton, TimedPose};
use bodycast_schemas::constants::pose_codec::{
    FURTHEST_HIPS, KEY_AFTER, POSITION_INTERVAL, STILL_COPIES, STILL_INTERVAL,
};
use bytes::BytesMut;

use super::channels::Steps;
use super::payload::{Predictor, code_phase};
use super::quantise::Quantiser;
use super::range::Writer;
use super::{Phase, PoseError};

/// Payloads are cut from one block, which is reused once they have all been sent.
const BLOCK_BYTES: usize = 4096;

pub struct PoseEncoder {
    quantiser: Quantiser,
    sequence: u8,
    phase: Phase,
    /// The group's poses at phases 0, 2 and 4.
    references: [Steps; 3],
    last: Steps,
    copies: u8,
    last_key: Seconds,
    last_position: Seconds,
    payload: Vec<u8>,
    block: BytesMut,
}

impl PoseEncoder {
    /// Errors are kept smallest on this skeleton, though any can show the poses.
    pub fn new(skeleton: &Skeleton) -> Self {
        Self {
            quantiser: Quantiser::new(skeleton),
            sequence: 0,
            phase: Phase::KEY,
            references: [Steps::ORIGIN; 3],
            last: Steps::ORIGIN,
            copies: 0,
            last_key: f64::MIN,
            last_position: f64::MIN,
            payload: Vec::with_capacity(BLOCK_BYTES),
            block: BytesMut::with_capacity(BLOCK_BYTES),
        }
    }

    /// `None` while the person is still, and there is nothing new to say.
    pub fn encode(
        &mut self,
        &TimedPose { time, ref pose }: &TimedPose,
    ) -> Result<Option<CodedPose>, PoseError> {
        if !time.is_finite() || !pose.is_finite() || pose.hips.amax() > FURTHEST_HIPS {
            return Err(PoseError::Impossible);
        }
        let phase = if (0.0..KEY_AFTER).contains(&(time - self.last_key)) { self.phase } else { Phase::KEY };
        let mut steps = self.quantiser.quantise(pose, &self.last, phase != Phase::KEY);
        self.copies = if steps == self.last { self.copies.saturating_add(1) } else { 1 };
        if self.copies > STILL_COPIES && (0.0..STILL_INTERVAL).contains(&(time - self.last_key)) {
            return Ok(None);
        }

        let references = phase.references().map(|phase| Some(&self.references[usize::from(phase?.0 / 2)]));
        let predictor = Predictor::new(phase, references);
        let mut writer = Writer::new(&mut self.payload);
        code_phase(&mut writer, phase);
        predictor.code(&mut writer, predictor.best_extrapolation(&steps), &mut steps)?;
        writer.finish();
        if phase.layer() < 2 {
            self.references[usize::from(phase.0 / 2)] = steps;
        }
        let mut position = None;
        if phase == Phase::KEY {
            self.last_key = time;
            if !(0.0..POSITION_INTERVAL).contains(&(time - self.last_position)) {
                self.last_position = time;
                position = Some([pose.hips.x, pose.hips.z].map(|metres| (metres * 10.0).round() as i16));
            }
        }
        self.last = steps;
        self.phase = Phase((phase.0 + 1) % Phase::COUNT);
        self.sequence = self.sequence.wrapping_add(1);

        if !self.block.try_reclaim(self.payload.len()) {
            self.block = BytesMut::with_capacity(BLOCK_BYTES);
        }
        self.block.extend_from_slice(&self.payload);
        let payload = self.block.split().freeze();
        Ok(Some(CodedPose { time, sequence: self.sequence, layer: phase.layer(), position, payload }))
    }
}
