//! Joint limits, capsules, and how overlaps are resolved.

/// Radians of swing past which a limb that can reach overhead is there, whichever way it came.
pub const OVERHEAD: f32 = 2.8;
/// Radians a second at which everyday limits give way to what a camera keeps seeing.
pub const LEEWAY_SPEED: f32 = 6.0;
/// Radians by which a joint must have been turned for a viewer to mark it.
pub const VISIBLE_CORRECTION: f32 = 0.07;

/// Further than this from the viewer, only joint limits and the floor apply.
pub const COLLISION_RANGE: f32 = 8.0;
/// Overlap that is taken for touch, and left as it is: flesh gives, and no avatar is built just as its wearer is.
pub const CONTACT_OVERLAP: f32 = 0.03;
/// Overlap that is cleared wholly. Between the two, a share of it is.
pub const CLEARED_OVERLAP: f32 = 0.06;
/// Metres between the wrists within which hands are clasped, and stay so even in the trunk.
pub const CLASPED: f32 = 0.14;
/// Metres beyond which they are apart.
pub const UNCLASPED: f32 = 0.22;
/// Overlap at which the solver stops.
pub const OVERLAP_TOLERANCE: f32 = 0.004;
/// The most steps of the solver for one pose.
pub const SOLVER_STEPS: usize = 4;
/// Of the way between the last good pose and one that the solver could not clear.
pub const BISECTIONS: usize = 6;
/// The share of the last correction that the next starts from. Without it, arms pop between sides.
pub const WARM_START: f32 = 0.8;
/// How far the hips may move between poses before the last correction is forgotten.
pub const TELEPORT_DISTANCE: f32 = 1.0;

/// Of any capsule.
pub const MIN_RADIUS: f32 = 0.01;
/// The thickest that a limb's capsule is, as a share of the limb's length. What is thicker is armour or a sleeve.
pub const THICKEST_LIMB: f32 = 0.11;
/// The furthest that the trunk's capsules reach forward, as a share of the arm that must get round them.
pub const DEEPEST_TRUNK: f32 = 0.3;
/// How far a hanging arm may lie in the trunk's capsules. A broader trunk's are narrowed to that.
pub const HANGING_OVERLAP: f32 = 0.02;
/// A limb's capsule is as thick as this share of its skin is near. Flesh and cloth give, so it errs inward.
pub const LIMB_RADIUS_QUANTILE: f32 = 0.2;
/// Skin within this share of either end of a limb's capsule is not beside it.
pub const LIMB_END_MARGIN: f32 = 0.01;
/// The share of its length at which an upper arm's capsule starts, since the bone starts inside the trunk.
pub const UPPER_ARM_START: f32 = 0.6;
/// The same for a thigh.
pub const UPPER_LEG_START: f32 = 0.45;
/// The same for a forearm or a shin.
pub const LOWER_LIMB_START: f32 = 0.1;
/// The same for a hand or a foot.
pub const EXTREMITY_START: f32 = 0.3;
/// Of a hand's capsule, as a multiple of the way from the wrist to the knuckles.
pub const HAND_LENGTH: f32 = 1.3;
/// The share of the trunk's or the head's skin that is left out of its box, on each side.
pub const TRUNK_OUTLIERS: f32 = 0.04;
/// The share of that box's depth that a capsule fills.
pub const TRUNK_DEPTH_FILL: f32 = 0.9;
/// The share of its width.
pub const TRUNK_WIDTH_FILL: f32 = 0.88;
/// A capsule with no length would have no direction.
pub const MIN_HALF_LENGTH: f32 = 0.001;

/// Overlap that the solver's contacts leave alone.
pub const CONTACT_SLOP: f32 = 0.001;
/// Kilograms, of each bone of an arm.
pub const ARM_MASS: f32 = 1.5;
/// Legs are heavier, so an arm gives way to a thigh. The masses stay close so that the solver converges.
pub const LEG_MASS: f32 = 6.0;
/// A bone's moment of inertia for each kilogram, in square metres.
pub const INERTIA_PER_MASS: f32 = 0.015;
