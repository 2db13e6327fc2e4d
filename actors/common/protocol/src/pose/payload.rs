//! What a payload holds, and how likely each part of it is. All of it is integer arithmetic.

use std::ops::Range;

use super::channels::{BODY, CHANNELS, MOST_STEPS, OPTIONAL, Steps};
use super::range::{CERTAIN, Coder};
use super::{Phase, PoseError};

/// Expected sizes are in sixteenths of a step, and the adaptive scale in sixteenths of what was expected.
const ONE: u32 = 16;
const LARGEST_EXPECTED: u32 = 1 << 20;
const LARGEST_SCALE: u32 = 16 * ONE;
/// The extrapolation is in quarters of the movement between the two references.
pub const EXTRAPOLATION_BITS: u32 = 2;

pub fn code_phase(coder: &mut impl Coder, phase: Phase) -> Phase {
    // Each flag's chance makes all phases equally likely.
    let found =
        (0..Phase::COUNT - 1).find(|&at| !coder.flag(phase.0 > at, CERTAIN / u32::from(Phase::COUNT - at)));
    Phase(found.unwrap_or(Phase::COUNT - 1))
}

/// What a pose is coded against.
pub struct Predictor<'a> {
    pub phase: Phase,
    /// The poses at [`Phase::references`]. A lacking one is the same as the one before, or the origin.
    pub latest: &'a Steps,
    pub earlier: &'a Steps,
}

impl<'a> Predictor<'a> {
    pub fn new(phase: Phase, [latest, earlier]: [Option<&'a Steps>; 2]) -> Self {
        let latest = latest.unwrap_or(&Steps::ORIGIN);
        Self { phase, latest, earlier: earlier.unwrap_or(latest) }
    }

    /// Codes everything after the phase. A reader leaves the pose in `steps`.
    pub fn code(
        &self,
        coder: &mut impl Coder,
        extrapolation: u32,
        steps: &mut Steps,
    ) -> Result<(), PoseError> {
        let extrapolation =
            if self.has_velocity() { coder.bits(extrapolation, EXTRAPOLATION_BITS) } else { 0 };
        self.code_section(coder, extrapolation, BODY, steps)?;
        for section in OPTIONAL {
            let latest = &self.latest.0[section.clone()];
            let unchanged =
                if latest.iter().all(|&steps| steps == 0) { CERTAIN / 16 * 15 } else { CERTAIN / 2 };
            if coder.flag(steps.0[section.clone()] != *latest, unchanged) {
                self.code_section(coder, extrapolation, section, steps)?;
            } else {
                steps.0[section].copy_from_slice(latest);
            }
        }
        Ok(())
    }

    /// The extrapolation that leaves the least to code.
    pub fn best_extrapolation(&self, steps: &Steps) -> u32 {
        let cost = |extrapolation: u32| -> u32 {
            // Half the channels are enough to tell.
            BODY.step_by(2)
                .map(|channel| {
                    (steps.0[channel].abs_diff(self.predict(extrapolation, channel)) * 2 + 1).ilog2()
                })
                .sum()
        };
        (0..1 << EXTRAPOLATION_BITS)
            .filter(|_| self.has_velocity())
            .min_by_key(|&extrapolation| cost(extrapolation))
            .unwrap_or(0)
    }

    fn has_velocity(&self) -> bool {
        self.phase.0 > 2
    }

    fn predict(&self, extrapolation: u32, channel: usize) -> i32 {
        // An even phase is twice as far from its latest reference as an odd one.
        let sixths = extrapolation as i32 * if self.phase.0.is_multiple_of(2) { 2 } else { 1 };
        self.latest.0[channel] + (self.latest.0[channel] - self.earlier.0[channel]) * sixths / 6
    }

    fn code_section(
        &self,
        coder: &mut impl Coder,
        extrapolation: u32,
        section: Range<usize>,
        steps: &mut Steps,
    ) -> Result<(), PoseError> {
        let mut adaptive_scale = ONE;
        for channel in section {
            let row = &CHANNELS[channel];
            let moved = self.latest.0[channel].abs_diff(self.earlier.0[channel]);
            let usual = match self.phase.0 {
                0 => row.spread,
                1 | 2 => row.pace * u32::from(self.phase.0),
                phase => (row.pace / 4 + 4 + 2 * moved) * if phase == 4 { 2 } else { 1 },
            };
            let usual = usual.min(LARGEST_EXPECTED);
            let predicted = self.predict(extrapolation, channel);
            let residual =
                code_residual(coder, steps.0[channel] - predicted, usual * adaptive_scale / ONE + 1)?;
            steps.0[channel] = Some(predicted + residual)
                .filter(|steps| steps.abs() <= MOST_STEPS)
                .ok_or(PoseError::Damaged)?;
            // Neighbouring channels are busy or quiet together.
            let seen = (residual.unsigned_abs().min(LARGEST_EXPECTED) * ONE * ONE / usual).min(LARGEST_SCALE);
            adaptive_scale = (3 * adaptive_scale + seen + 2) / 4;
        }
        Ok(())
    }
}

/// Whether it is zero, its sign, and then its size in buckets that widen, so that an outlier costs little.
fn code_residual(coder: &mut impl Coder, residual: i32, mut expected: u32) -> Result<i32, PoseError> {
    let chance = |of: u32, against: u32| (CERTAIN * of / (of + against)).max(1);
    if !coder.flag(residual != 0, chance(ONE, expected)) {
        return Ok(0);
    }
    let sign = if coder.flag(residual < 0, CERTAIN / 2) { -1 } else { 1 };
    let mut least = 1;
    while least <= 4 * MOST_STEPS as u32 {
        let bits = (expected / ONE).max(1).ilog2();
        let beyond = residual.unsigned_abs().saturating_sub(least);
        if !coder.flag(beyond >> bits > 0, chance(ONE, expected >> bits)) {
            return Ok(sign * (least + coder.bits(beyond, bits)) as i32);
        }
        least += 1 << bits;
        expected += expected / 4 + 2;
    }
    Err(PoseError::Damaged)
}
