//! How far a number is from its prediction.

use super::{CERTAIN, Coder, Damaged};

/// Expected sizes are in sixteenths of a step.
pub const ONE: u32 = 16;
/// No bucket starts beyond this.
const LARGEST_RESIDUAL: u32 = 1 << 25;

/// Whether it is zero, its sign, and then its size in buckets that widen, so that an outlier costs little.
pub fn code_residual(coder: &mut impl Coder, residual: i32, mut expected: u32) -> Result<i32, Damaged> {
    let chance = |of: u32, against: u32| (CERTAIN * of / (of + against)).max(1);
    if !coder.flag(residual != 0, chance(ONE, expected)) {
        return Ok(0);
    }
    let sign = if coder.flag(residual < 0, CERTAIN / 2) { -1 } else { 1 };
    let mut least = 1;
    while least <= LARGEST_RESIDUAL {
        let bits = (expected / ONE).max(1).ilog2();
        let beyond = residual.unsigned_abs().saturating_sub(least);
        if !coder.flag(beyond >> bits > 0, chance(ONE, expected >> bits)) {
            return Ok(sign * (least + coder.bits(beyond, bits)) as i32);
        }
        least += 1 << bits;
        expected += expected / 4 + 2;
    }
    Err(Damaged)
}
