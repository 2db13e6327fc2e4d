// Generated from schemas/src/constants/animation.rs. Do not edit.
// What a viewer makes up for a face that no tracker follows. Angles are in degrees, and weights from 0 to 1.

/** Poses that have been held for this long have frozen, and the face must not look live. */
export const FROZEN_AFTER = 0.5;
/** After a longer pause between frames, a face goes on as if it had been this long. */
export const LONGEST_STEP = 0.25;
/** How long a tracker takes to win a region. It is shorter than a blink. */
export const TRACKING_FADE_IN = 0.1;
/** How long a region takes to go back to what is made up, and how long that takes to start or stop. */
export const TRACKING_FADE_OUT = 0.3;
/** A sender with a face stream echoes it in its poses for older viewers, and the echo may end this much later. */
export const ECHO_TIME = 1.0;
/** How far an `eyeLook` shape turns the eye at full weight. */
export const EYE_LOOK_ANGLE = 30.0;

/** Blinks a minute at rest (Bentivoglio and others, 1997). */
export const RESTING_BLINK_RATE = 17.0;
/** Blinks a minute while talking, from the same study. */
export const SPEAKING_BLINK_RATE = 26.0;
/** The standard deviation of the logarithm of the time between blinks. */
export const BLINK_SPREAD = 0.6;
/** A lid falls in this time. */
export const BLINK_CLOSING = 0.07;
/** It stays down for a frame at 30 Hz. */
export const BLINK_CLOSED = 0.035;
/** It rises more slowly than it fell, and slowest at the end. */
export const BLINK_OPENING = 0.2;
/** The eyes may blink when they are sent this far. */
export const LARGE_GAZE_SHIFT = 12.0;
/** They do if the next blink was due within this share of the mean interval, so the rate changes little. */
export const GAZE_BLINK_WINDOW = 0.5;
/** The weight of `eyeBlink` for a full look down. The `eyeLook` shapes move the lids most of the way themselves. */
export const LID_DROP = 0.15;
/** The weight of `eyeWide` for a full look up. */
export const LID_LIFT = 0.25;

/** The time constant of a saccade. One of 10 degrees is then nearly over in 45 ms, as a real one is. */
export const SACCADE_LAG = 0.016;
/** Degrees a second. */
export const MAX_SACCADE_SPEED = 450.0;
/** The shortest and the longest time between the small movements with which eyes read a face. */
export const FIXATION_TIME = [0.35, 1.4];
/** The most that those stray, sideways and up or down. */
export const FIXATION_SPREAD = [1.6, 1.0];
/** The mean time for which eyes meet, and for which they then look away, while listening. */
export const LISTENING_GAZE = [5.0, 0.9];
/** A speaker looks away more than a listener does. */
export const SPEAKING_GAZE = [3.2, 1.0];
/** While nobody speaks, a steady look would be a stare. */
export const IDLE_GAZE = [3.0, 1.6];
/** The least and the most by which eyes look away to a side. */
export const AVERSION_ACROSS = [5.0, 13.0];
/** The lowest and the highest that they then look. */
export const AVERSION_UP = [-8.0, 2.0];
/** How far eyes turn to a side in comfort. */
export const GAZE_RANGE_ACROSS = 26.0;
/** How far they turn down, and up. */
export const GAZE_RANGE_UP = [-22.0, 16.0];
/** Between these angles from ahead, eyes give up reaching someone, and only lean their way. */
export const GAZE_STRAIN = [30.0, 45.0];
/** The share of their range by which they lean. */
export const GAZE_LEAN = 0.55;
/** Between these angles they give that up too. */
export const GAZE_OUT_OF_SIGHT = [85.0, 115.0];
/** Half the distance between the eyes, in metres, by which they converge. */
export const HALF_EYE_SPACING = 0.032;
/** They converge on nothing nearer than this. */
export const NEAREST_FOCUS = 0.4;
/** How long someone must speak to draw glances. A cough does not. */
export const GLANCE_PATIENCE = 0.45;
/** How long those stay on them after they stop. */
export const GLANCE_LINGER = 2.0;

/** The shortest and the longest time for which a resting expression is kept. */
export const MOOD_TIME = [1.2, 4.0];
/** The time constant with which the next one arrives. */
export const MOOD_LAG = 0.35;
/** The least and the most of a resting smile. */
export const RESTING_SMILE = [0.18, 0.34];
/** The share of it that reaches the cheeks, without which it would look put on. */
export const SMILE_IN_CHEEKS = 0.5;
/** The most that the brows rise at rest. */
export const RESTING_BROWS = 0.1;
/** The most that they rise in speech. */
export const SPEAKING_BROWS = 0.35;
/** The time constant that smooths the voice's 50 steps a second. */
export const LIP_LAG = 0.012;
