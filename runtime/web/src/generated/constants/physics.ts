// Generated from schemas/src/constants/physics.rs. Do not edit.
// Capsules, and how overlaps are resolved.

/** Further than this from the viewer, only joint limits and the floor apply. */
export const COLLISION_RANGE = 8.0;
/** Overlap that needs no correction. */
export const OVERLAP_TOLERANCE = 0.004;
/** Overlap that the solver may leave before the last good pose is called on. */
export const MAX_OVERLAP = 0.01;
/** The most steps of the solver for one pose. */
export const SOLVER_STEPS = 4;
/** Of the way between the last good pose and one that the solver could not clear. */
export const BISECTIONS = 6;
/** The share of the last correction that the next starts from. Without it, arms pop between sides. */
export const WARM_START = 0.8;
/** How far the hips may move between poses before the last correction is forgotten. */
export const TELEPORT_DISTANCE = 1.0;

/** Of any capsule. */
export const MIN_RADIUS = 0.01;
/** What overlaps by more as the person stood for their scan, or in a T-pose, is how they are built. */
export const BUILT_IN_OVERLAP = 0.02;
/** A limb's capsule is as thick as this share of its skin is near. Flesh and cloth give, so it errs inward. */
export const LIMB_RADIUS_QUANTILE = 0.2;
/** Skin within this share of either end of a limb's capsule is not beside it. */
export const LIMB_END_MARGIN = 0.01;
/** The share of its length at which an upper arm's capsule starts, since the bone starts inside the trunk. */
export const UPPER_ARM_START = 0.6;
/** The same for a thigh. */
export const UPPER_LEG_START = 0.45;
/** The same for a forearm or a shin. */
export const LOWER_LIMB_START = 0.1;
/** The same for a hand or a foot. */
export const EXTREMITY_START = 0.3;
/** Of a hand's capsule, as a multiple of the way from the wrist to the knuckles. */
export const HAND_LENGTH = 1.3;
/** The share of the trunk's or the head's skin that is left out of its box, on each side. */
export const TRUNK_OUTLIERS = 0.04;
/** The share of that box's depth that a capsule fills. */
export const TRUNK_DEPTH_FILL = 0.9;
/** The share of its width. */
export const TRUNK_WIDTH_FILL = 0.88;
/** A capsule with no length would have no direction. */
export const MIN_HALF_LENGTH = 0.001;

/** Overlap that the solver's contacts leave alone. */
export const CONTACT_SLOP = 0.001;
/** Radians. Wider swings are left to the clamp: Rapier measures each axis alone, which is wrong at large angles. */
export const MAX_LIMITED_SWING = 0.8;
/** Kilograms, of each bone of an arm. */
export const ARM_MASS = 1.5;
/** Legs are heavier, so an arm gives way to a thigh. The masses stay close so that the solver converges. */
export const LEG_MASS = 6.0;
/** A bone's moment of inertia for each kilogram, in square metres. */
export const INERTIA_PER_MASS = 0.015;
