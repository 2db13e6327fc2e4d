// Generated from schemas/src/constants/springs.rs. Do not edit.
// Spring bones: hair and skirts that swing.

/** How many avatars swing in a viewer, besides its own: the nearest that have spring bones. */
export const MOST_SWINGING = 8;
/** Of one avatar. VRoid Studio's fullest hair and skirts have a few hundred. */
export const MAX_SPRING_JOINTS = 1024;
/** Of one avatar. */
export const MAX_SPRING_COLLIDERS = 256;
/** Pairs of a joint and a collider in one avatar. Each is tested every frame. */
export const MAX_SPRING_CONTACTS = 32768;
/** The largest length, stiffness or gravity, in metres or metres a second. */
export const LARGEST_SPRING_VALUE = 100.0;
/** Steps a second. VRM counts drag by the step, and its makers tune it at this rate. */
export const SPRING_RATE = 60.0;
/** The most steps that one frame stands for. A slower display swings in slow motion. */
export const LONGEST_SPRING_STEP = 2.0;
/** Seconds without a frame after which springs start again from rest. */
export const SPRING_PAUSE = 1.0;
