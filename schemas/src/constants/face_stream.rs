//! How a tracked face is coded, sent and played out.

/// The encoder measures weights in so many parts of a step.
pub const PARTS_PER_STEP: i32 = 16;
/// A channel stays where it was until it is more parts out than this, so that a tracker's noise costs nothing.
pub const DEAD_BAND: i32 = 10;
/// Within so many parts of 0 or 1 it goes there whatever the dead band, so that lids open and shut all the way.
pub const END_SNAP: i32 = 4;
/// The payload bytes a face that the encoder aims to stay under, on average.
pub const TARGET_BYTES: i32 = 9;
/// Each time that it is this many more bytes over, the dead band widens by a part.
pub const BYTES_PER_PART: i32 = 16;
/// Bytes over beyond these are forgiven, which keeps the dead band under two steps.
pub const MOST_BYTES_OVER: i32 = 320;

/// A face is dated to its picture, but no further back than this, since viewers delay the voice to match.
pub const OLDEST_CAPTURE: f64 = 0.1;
/// The longest gap between faces that viewers add delay for, so as to interpolate it.
pub const LONGEST_AWAITED_GAP: f64 = 0.11;
/// With no face for this long, nothing is tracked. It bridges one lost keyframe of a still face.
pub const FACE_TIMEOUT: f64 = 1.1;
/// The time constant with which a region that is no longer tracked relaxes.
pub const RELEASE_TIME: f32 = 0.08;
/// It is given up once none of its weights is above this.
pub const RELEASED_WEIGHT: f32 = 0.02;
/// The time constant with which a single step of the quantiser is spread.
pub const STEP_SMOOTHING_TIME: f32 = 0.04;
/// That never leaves a weight further behind than this, so that a blink is as quick as it was.
pub const MOST_SMOOTHING_LAG: f32 = 0.015;

/// The weight of `jawOpen` at which the pose's jaw bone, which is for viewers that get no faces, is wide open.
pub const WIDE_JAW_WEIGHT: f32 = 0.45;
