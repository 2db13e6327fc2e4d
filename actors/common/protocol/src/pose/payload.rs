//! What a payload holds, and how likely each part of it is. All of it is integer arithmetic.

use std::ops::Range;

use super::channels::{BODY, CHANNELS, MOST_STEPS, OPTIONAL, Steps};
use crate::layered::{CERTAIN, Coder, Damaged, ONE, Phase, References, code_residual};

const LARGEST_EXPECTED: u32 = 1 << 20;
/// The adaptive scale is in sixteenths of what was expected.
const LARGEST_SCALE: u32 = 16 * ONE;
/// The extrapolation is in quarters of the movement between the two references.
pub const EXTRAPOLATION_BITS: u32 = 2;

/// What a pose is coded against.
pub struct Predictor<'a> {
    pub phase: Phase,
    /// A lacking reference is the same as the one before, or the origin.
    pub latest: &'a Steps,
    pub earlier: &'a Steps,
}

impl<'a> Predictor<'a> {
    pub fn new(phase: Phase, [latest, earlier]: References<'a, Steps>) -> Self {
        let latest = latest.unwrap_or(&Steps::ORIGIN);
        Self { phase, latest, earlier: earlier.unwrap_or(latest) }
    }

    /// Codes everything after the phase. A reader leaves the pose in `steps`.
    pub fn code(&self, coder: &mut impl Coder, extrapolation: u32, steps: &mut Steps) -> Result<(), Damaged> {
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
    ) -> Result<(), Damaged> {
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
            steps.0[channel] =
                Some(predicted + residual).filter(|steps| steps.abs() <= MOST_STEPS).ok_or(Damaged)?;
            // Neighbouring channels are busy or quiet together.
            let seen = (residual.unsigned_abs().min(LARGEST_EXPECTED) * ONE * ONE / usual).min(LARGEST_SCALE);
            adaptive_scale = (3 * adaptive_scale + seen + 2) / 4;
        }
        Ok(())
    }
}
