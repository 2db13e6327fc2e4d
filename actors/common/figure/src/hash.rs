//! Variety that is the same on every run.

/// From 0 to 1, and always the same for one seed.
pub fn unit_hash(seed: u32) -> f32 {
    let mixed = (0..3).fold(seed.wrapping_add(1), |state, _| (state ^ state >> 15).wrapping_mul(0x2c1b_3c6d));
    (mixed >> 8) as f32 / (1 << 24) as f32
}
