// Generated from schemas/src/constants/pose_codec.rs. Do not edit.
// When the pose encoder sends what.

/** From the origin: well inside what the channels can count. */
export const FURTHEST_HIPS = 10_000.0;
/** A slow tracker gets its keyframes early, so that a viewer sent only those still has five a second. */
export const KEY_AFTER = 0.19;
/** A pose that does not change is sent this many times, so that a loss does not hide the stop. */
export const STILL_COPIES = 3;
/** After that it is sent this often, as a keyframe. */
export const STILL_INTERVAL = 0.5;
export const POSITION_INTERVAL = 0.5;
/** A channel stays where it was until it is this many steps out. Plain rounding flickers at a boundary. */
export const STICKINESS = 0.65;
/** Square metres. Keeps a short bone from turning far to make up for a small error in where it starts. */
export const AIM_DAMPING = 0.08 * 0.08;
/** How early a pose may be: more than a 30 Hz source's jitter, and less than a 120 Hz source's interval. */
export const PACING_SLACK = 0.007;
/** Between the poses that are sent. */
export const POSE_INTERVAL = 1.0 / 30.0;
/** Poses further apart than this are not of one movement. */
export const LONGEST_GAP = 0.25;
