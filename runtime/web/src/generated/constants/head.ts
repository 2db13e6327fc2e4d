// Generated from schemas/src/constants/head.rs. Do not edit.
// The box round an avatar's head, which name tags and cameras keep clear of.

/** The lowest corner of an average head, in its own space. It stands in where an avatar has none. */
export const USUAL_HEAD_LOW = [-0.08, -0.05, -0.1];
/** The highest. */
export const USUAL_HEAD_HIGH = [0.08, 0.18, 0.11];
/** How far a chin may hang below the head's joint, against the crown's height above it. What is lower is hair. */
export const DEEPEST_CHIN = 0.35;
/** The height of the eyes against that of the crown, in a person with thick hair. */
export const EYES_TO_CROWN = 0.91;
/** From the highest point of a head to its name tag. */
export const TAG_GAP = 0.08;
/** A person's eyes are no further from the joint that their head nods on. */
export const LONGEST_NOD = 0.15;
