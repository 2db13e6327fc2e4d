//! Capsules, and how overlaps are resolved.

/// Further than this from the viewer, only joint limits and the floor apply.
pub const COLLISION_RANGE: f32 = 8.0;
/// Overlap that needs no correction.
pub const OVERLAP_TOLERANCE: f32 = 0.004;
/// Overlap that the solver may leave before the last good pose is called on.
pub const MAX_OVERLAP: f32 = 0.01;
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
/// What overlaps by more as the person stood for their scan, or in a T-pose, is how they are built.
pub const BUILT_IN_OVERLAP: f32 = 0.02;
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
/// Radians. Wider swings are left to the clamp: Rapier measures each axis alone, which is wrong at large angles.
pub const MAX_LIMITED_SWING: f32 = 0.8;
/// Kilograms, of each bone of an arm.
pub const ARM_MASS: f32 = 1.5;
/// Legs are heavier, so an arm gives way to a thigh. The masses stay close so that the solver converges.
pub const LEG_MASS: f32 = 6.0;
/// A bone's moment of inertia for each kilogram, in square metres.
pub const INERTIA_PER_MASS: f32 = 0.015;
