// Generated from schemas/src/constants/skinning.rs. Do not edit.
// How far dual-quaternion skin may stand out from where blended matrices would put it.

/** Metres. A twisted wrist needs this much to keep its girth; more is a balloon. */
export const LARGEST_BULGE = 0.025;
/** The share of the bulge that is kept at the trunk, where an armpit or a groin should stretch flat. */
export const TRUNK_BULGE = 0.5;
/** The weight on the trunk and collar bones from which a vertex counts as wholly at the trunk. */
export const TRUNK_WEIGHT = 0.2;
