// Generated from schemas/src/constants/morph.rs. Do not edit.
// Morph targets: their format, what they may cost a viewer, and where they are drawn.

export const MORPHS_VERSION = 1;
/** Vertices of one avatar that any target moves. A detailed head with lashes and a beard has about half as many. */
export const MAX_MORPHED_VERTICES = 65_536;
/** One for each vertex that each target moves. */
export const MAX_MORPH_OFFSETS = 1_500_000;
export const LONGEST_MORPH_OFFSET = 2.0;

/** Faces further from the eye are drawn at rest. They fade to it over the last metre. */
export const FACE_RANGE = 8.0;

/** An eye's highlight lies where its normal leans this far from the viewer toward the sun: always below the lid. */
export const GLINT_LEAN = 0.17;
/** In radians of the eyeball. */
export const GLINT_RADIUS = 0.085;
/** How much of it is white. */
export const GLINT_LIGHT = 0.7;
/** All that reaches a lit material inside the mouth, where there is no sun. */
export const MOUTH_LIGHT = 0.5;
