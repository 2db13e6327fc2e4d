//! How materials are drawn, and how far their numbers may go.

/// The share of a toon's base colour that the sky gives its shaded side.
pub const TOON_AMBIENT: f32 = 0.2;
/// What is blended and fainter than this is not drawn, so that it writes no depth.
pub const FAINTEST_ALPHA: f32 = 0.004;
/// Texels of a blended material that are this opaque hide what is behind them, in whatever order they are drawn.
pub const SOLID_ALPHA: f32 = 0.99;
/// A blended surface is sorted as if nearer by this share of its radius, so that a shell follows what it encloses.
pub const SHELL_BIAS: f32 = 0.05;
/// The furthest from zero that a blended material's order goes.
pub const MAX_BLEND_ORDER: u8 = 9;
pub const BRIGHTEST_EMISSION: f32 = 64.0;
pub const WIDEST_OUTLINE: f32 = 0.1;
