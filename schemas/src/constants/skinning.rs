//! How far dual-quaternion skin may stand out from where blended matrices would put it.

/// Metres. A twisted wrist needs this much to keep its girth; more is a balloon.
pub const LARGEST_BULGE: f32 = 0.025;
/// The share of the bulge that is kept at the trunk, where an armpit or a groin should stretch flat.
pub const TRUNK_BULGE: f32 = 0.5;
/// The weight on the trunk and collar bones from which a vertex counts as wholly at the trunk.
pub const TRUNK_WEIGHT: f32 = 0.2;
