//! When the pose encoder sends what.

/// From the origin: well inside what the channels can count.
pub const FURTHEST_HIPS: f32 = 10_000.0;
/// A slow tracker gets its keyframes early, so that a viewer sent only those still has five a second.
pub const KEY_AFTER: f64 = 0.19;
/// A pose that does not change is sent this many times, so that a loss does not hide the stop.
pub const STILL_COPIES: u8 = 3;
/// After that it is sent this often, as a keyframe.
pub const STILL_INTERVAL: f64 = 0.5;
pub const POSITION_INTERVAL: f64 = 0.5;
/// A channel stays where it was until it is this many steps out. Plain rounding flickers at a boundary.
pub const STICKINESS: f32 = 0.65;
/// Square metres. Keeps a short bone from turning far to make up for a small error in where it starts.
pub const AIM_DAMPING: f32 = 0.08 * 0.08;
/// How early a pose may be: more than a 30 Hz source's jitter, and less than a 120 Hz source's interval.
pub const PACING_SLACK: f64 = 0.007;
/// Between the poses that are sent.
pub const POSE_INTERVAL: f64 = 1.0 / 30.0;
/// Poses further apart than this are not of one movement.
pub const LONGEST_GAP: f64 = 0.25;
