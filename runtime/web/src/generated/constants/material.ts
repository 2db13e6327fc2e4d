// Generated from schemas/src/constants/material.rs. Do not edit.
// How materials are drawn, and how far their numbers may go.

/** The share of a toon's base colour that the sky gives its shaded side. */
export const TOON_AMBIENT = 0.2;
/** What is blended and fainter than this is not drawn, so that it writes no depth. */
export const FAINTEST_ALPHA = 0.004;
/** Texels of a blended material that are this opaque hide what is behind them, in whatever order they are drawn. */
export const SOLID_ALPHA = 0.99;
/** A blended surface is sorted as if nearer by this share of its radius, so that a shell follows what it encloses. */
export const SHELL_BIAS = 0.05;
/** The furthest from zero that a blended material's order goes. */
export const MAX_BLEND_ORDER = 9;
export const BRIGHTEST_EMISSION = 64.0;
export const WIDEST_OUTLINE = 0.1;
