//! What a viewer makes up for a face that no tracker follows. Angles are in degrees, and weights from 0 to 1.

/// Poses that have been held for this long have frozen, and the face must not look live.
pub const FROZEN_AFTER: f64 = 0.5;
/// After a longer pause between frames, a face goes on as if it had been this long.
pub const LONGEST_STEP: f64 = 0.25;
/// How long a tracker takes to win a region. It is shorter than a blink.
pub const TRACKING_FADE_IN: f32 = 0.1;
/// How long a region takes to go back to what is made up, and how long that takes to start or stop.
pub const TRACKING_FADE_OUT: f32 = 0.3;
/// A sender with a face stream echoes it in its poses for older viewers, and the echo may end this much later.
pub const ECHO_TIME: f64 = 1.0;
/// How far an `eyeLook` shape turns the eye at full weight.
pub const EYE_LOOK_ANGLE: f32 = 30.0;

/// Blinks a minute at rest (Bentivoglio and others, 1997).
pub const RESTING_BLINK_RATE: f64 = 17.0;
/// Blinks a minute while talking, from the same study.
pub const SPEAKING_BLINK_RATE: f64 = 26.0;
/// The standard deviation of the logarithm of the time between blinks.
pub const BLINK_SPREAD: f64 = 0.6;
/// A lid falls in this time.
pub const BLINK_CLOSING: f64 = 0.07;
/// It stays down for a frame at 30 Hz.
pub const BLINK_CLOSED: f64 = 0.035;
/// It rises more slowly than it fell, and slowest at the end.
pub const BLINK_OPENING: f64 = 0.2;
/// The eyes may blink when they are sent this far.
pub const LARGE_GAZE_SHIFT: f32 = 12.0;
/// They do if the next blink was due within this share of the mean interval, so the rate changes little.
pub const GAZE_BLINK_WINDOW: f64 = 0.5;
/// The weight of `eyeBlink` for a full look down. The `eyeLook` shapes move the lids most of the way themselves.
pub const LID_DROP: f32 = 0.15;
/// The weight of `eyeWide` for a full look up.
pub const LID_LIFT: f32 = 0.25;

/// The time constant of a saccade. One of 10 degrees is then nearly over in 45 ms, as a real one is.
pub const SACCADE_LAG: f32 = 0.016;
/// Degrees a second.
pub const MAX_SACCADE_SPEED: f32 = 450.0;
/// The shortest and the longest time between the small movements with which eyes read a face.
pub const FIXATION_TIME: [f64; 2] = [0.35, 1.4];
/// The most that those stray, sideways and up or down.
pub const FIXATION_SPREAD: [f32; 2] = [1.6, 1.0];
/// The mean time for which eyes meet, and for which they then look away, while listening.
pub const LISTENING_GAZE: [f64; 2] = [5.0, 0.9];
/// A speaker looks away more than a listener does.
pub const SPEAKING_GAZE: [f64; 2] = [3.2, 1.0];
/// While nobody speaks, a steady look would be a stare.
pub const IDLE_GAZE: [f64; 2] = [3.0, 1.6];
/// The least and the most by which eyes look away to a side.
pub const AVERSION_ACROSS: [f32; 2] = [5.0, 13.0];
/// The lowest and the highest that they then look.
pub const AVERSION_UP: [f32; 2] = [-8.0, 2.0];
/// How far eyes turn to a side in comfort.
pub const GAZE_RANGE_ACROSS: f32 = 26.0;
/// How far they turn down, and up.
pub const GAZE_RANGE_UP: [f32; 2] = [-22.0, 16.0];
/// Between these angles from ahead, eyes give up reaching someone, and only lean their way.
pub const GAZE_STRAIN: [f32; 2] = [30.0, 45.0];
/// The share of their range by which they lean.
pub const GAZE_LEAN: f32 = 0.55;
/// Between these angles they give that up too.
pub const GAZE_OUT_OF_SIGHT: [f32; 2] = [85.0, 115.0];
/// Half the distance between the eyes, in metres, by which they converge.
pub const HALF_EYE_SPACING: f32 = 0.032;
/// They converge on nothing nearer than this.
pub const NEAREST_FOCUS: f32 = 0.4;
/// How long someone must speak to draw glances. A cough does not.
pub const GLANCE_PATIENCE: f64 = 0.45;
/// How long those stay on them after they stop.
pub const GLANCE_LINGER: f64 = 2.0;

/// The shortest and the longest time for which a resting expression is kept.
pub const MOOD_TIME: [f64; 2] = [1.2, 4.0];
/// The time constant with which the next one arrives.
pub const MOOD_LAG: f32 = 0.35;
/// The least and the most of a resting smile.
pub const RESTING_SMILE: [f32; 2] = [0.18, 0.34];
/// The share of it that reaches the cheeks, without which it would look put on.
pub const SMILE_IN_CHEEKS: f32 = 0.5;
/// The most that the brows rise at rest.
pub const RESTING_BROWS: f32 = 0.1;
/// The most that they rise in speech.
pub const SPEAKING_BROWS: f32 = 0.35;
/// The time constant that smooths the voice's 50 steps a second.
pub const LIP_LAG: f32 = 0.012;
