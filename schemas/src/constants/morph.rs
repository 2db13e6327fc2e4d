//! Morph targets: their format, what they may cost a viewer, and where they are drawn.

pub const MORPHS_VERSION: u16 = 1;
/// Vertices of one avatar that any target moves. A detailed head with lashes and a beard has about half as many.
pub const MAX_MORPHED_VERTICES: usize = 65_536;
/// One for each vertex that each target moves.
pub const MAX_MORPH_OFFSETS: usize = 1_500_000;
pub const LONGEST_MORPH_OFFSET: f32 = 2.0;

/// Faces further from the eye are drawn at rest. They fade to it over the last metre.
pub const FACE_RANGE: f32 = 8.0;

/// An eye's highlight lies where its normal leans this far from the viewer toward the sun: always below the lid.
pub const GLINT_LEAN: f32 = 0.17;
/// In radians of the eyeball.
pub const GLINT_RADIUS: f32 = 0.085;
/// How much of it is white.
pub const GLINT_LIGHT: f32 = 0.7;
/// All that reaches a lit material inside the mouth, where there is no sun.
pub const MOUTH_LIGHT: f32 = 0.5;
