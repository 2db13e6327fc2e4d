// Generated from schemas/src/constants/physics.rs. Do not edit.
// Joint limits, capsules, and how overlaps are resolved.

/** Radians of swing past which a limb that can reach overhead is there, whichever way it came. */
export const OVERHEAD = 2.8;
/** Radians a second at which everyday limits give way to what a camera keeps seeing. */
export const LEEWAY_SPEED = 6.0;
/** Radians by which a joint must have been turned for a viewer to mark it. */
export const VISIBLE_CORRECTION = 0.07;

/** Further than this from the viewer, only joint limits and the floor apply. */
export const COLLISION_RANGE = 8.0;
/** Overlap that is taken for touch, and left as it is: flesh gives, and no avatar is built just as its wearer is. */
export const CONTACT_OVERLAP = 0.03;
/** Overlap that is cleared wholly. Between the two, a share of it is. */
export const CLEARED_OVERLAP = 0.06;
/** Metres between the wrists within which hands are clasped, and stay so even in the trunk. */
export const CLASPED = 0.14;
/** Metres beyond which they are apart. */
export const UNCLASPED = 0.22;
/** Overlap at which the solver stops. */
export const OVERLAP_TOLERANCE = 0.004;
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
/** The thickest that a limb's capsule is, as a share of the limb's length. What is thicker is armour or a sleeve. */
export const THICKEST_LIMB = 0.11;
/** The furthest that the trunk's capsules reach forward, as a share of the arm that must get round them. */
export const DEEPEST_TRUNK = 0.3;
/** How far a hanging arm may lie in the trunk's capsules. A broader trunk's are narrowed to that. */
export const HANGING_OVERLAP = 0.02;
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
/** Kilograms, of each bone of an arm. */
export const ARM_MASS = 1.5;
/** Legs are heavier, so an arm gives way to a thigh. The masses stay close so that the solver converges. */
export const LEG_MASS = 6.0;
/** A bone's moment of inertia for each kilogram, in square metres. */
export const INERTIA_PER_MASS = 0.015;
