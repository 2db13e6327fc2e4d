// Generated from schemas/src/constants/face_stream.rs. Do not edit.
// How a tracked face is coded, sent and played out.

/** The encoder measures weights in so many parts of a step. */
export const PARTS_PER_STEP = 16;
/** A channel stays where it was until it is more parts out than this, so that a tracker's noise costs nothing. */
export const DEAD_BAND = 10;
/** Within so many parts of 0 or 1 it goes there whatever the dead band, so that lids open and shut all the way. */
export const END_SNAP = 4;
/** The payload bytes a face that the encoder aims to stay under, on average. */
export const TARGET_BYTES = 9;
/** Each time that it is this many more bytes over, the dead band widens by a part. */
export const BYTES_PER_PART = 16;
/** Bytes over beyond these are forgiven, which keeps the dead band under two steps. */
export const MOST_BYTES_OVER = 320;

/** A face is dated to its picture, but no further back than this, since viewers delay the voice to match. */
export const OLDEST_CAPTURE = 0.1;
/** The longest gap between faces that viewers add delay for, so as to interpolate it. */
export const LONGEST_AWAITED_GAP = 0.11;
/** With no face for this long, nothing is tracked. It bridges one lost keyframe of a still face. */
export const FACE_TIMEOUT = 1.1;
/** The time constant with which a region that is no longer tracked relaxes. */
export const RELEASE_TIME = 0.08;
/** It is given up once none of its weights is above this. */
export const RELEASED_WEIGHT = 0.02;
/** The time constant with which a single step of the quantiser is spread. */
export const STEP_SMOOTHING_TIME = 0.04;
/** That never leaves a weight further behind than this, so that a blink is as quick as it was. */
export const MOST_SMOOTHING_LAG = 0.015;

/** The weight of `jawOpen` at which the pose's jaw bone, which is for viewers that get no faces, is wide open. */
export const WIDE_JAW_WEIGHT = 0.45;
