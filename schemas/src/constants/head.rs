//! The box round an avatar's head, which name tags and cameras keep clear of.

/// The lowest corner of an average head, in its own space. It stands in where an avatar has none.
pub const USUAL_HEAD_LOW: [f32; 3] = [-0.08, -0.05, -0.1];
/// The highest.
pub const USUAL_HEAD_HIGH: [f32; 3] = [0.08, 0.18, 0.11];
/// How far a chin may hang below the head's joint, against the crown's height above it. What is lower is hair.
pub const DEEPEST_CHIN: f32 = 0.35;
/// The height of the eyes against that of the crown, in a person with thick hair.
pub const EYES_TO_CROWN: f32 = 0.91;
/// From the highest point of a head to its name tag.
pub const TAG_GAP: f32 = 0.08;
/// A person's eyes are no further from the joint that their head nods on.
pub const LONGEST_NOD: f32 = 0.15;
