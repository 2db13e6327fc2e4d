// Generated from schemas/src/constants/ik.rs. Do not edit.
// How a body follows a headset, hands and walking. Angles are in radians unless they say otherwise.
// A `_LAG` is a time constant. Across a `_RAMP`, a share rises smoothly from 0 at its first value to 1 at its second.

/** The time taken to cross-fade when a headset is put on or taken off. */
export const HANDOVER = 0.25;
/** Poses closer in time than this are taken to be this far apart, since speeds are divided by it. */
export const SHORTEST_INTERVAL = 0.001;
/** Degrees that a standing person's upper arms hang below level. */
export const STANDING_ARM_DROP = 76.0;
/** Degrees that a standing person's elbows bend. */
export const STANDING_ELBOW_BEND = 12.0;
/** Degrees that an arm swings for each metre that the other side's foot is ahead. */
export const ARM_SWING = 65.0;
/** Metres a second of walking above which the gait takes the legs from a tracker. */
export const TAKEOVER_SPEED = 0.1;
/** Of limbs passing between a tracker and the gait, or the thumbstick. */
export const TAKEOVER_LAG = 0.12;
/** With less of the gait than this, a tracker's pose is passed on untouched. */
export const LEAST_GAIT_SHARE = 0.001;
/** Metres a second at which a thumbstick takes the legs. */
export const STICK_SPEED_RAMP = [0.1, 0.8];
/** How far the body sinks while a thumbstick moves it, so that its legs can take a stride. */
export const STRIDE_DIP = 0.04;

/** How far the head may turn before the body has to follow. */
export const FURTHEST_HEAD_TURN = 0.9;
/** The most that the line between the hands counts toward the way that the body faces. */
export const HANDS_WEIGHT = 0.5;
/** Hands that are close together or crossed say nothing of that. */
export const HANDS_APART_RAMP = [0.1, 0.45];
/** Nor do hands that swing with each step. In metres a second. */
export const HANDS_SPEED_RAMP = [0.8, 0.3];
/** Of the body turning after the head, at a rate of one. */
export const FOLLOW_LAG = 0.25;
/** That rate, when standing and looking nearly ahead. */
export const SLOWEST_FOLLOW_RATE = 0.15;
export const FASTEST_FOLLOW_RATE = 1.5;
/** The turn of the head that hurries the body. */
export const FOLLOW_RAMP = [0.2, 0.8];
/** The trunk's forward lean for each share of its height that the head has sunk. */
export const CROUCH_LEAN = 1.6;
export const MOST_CROUCH_LEAN = 0.7;
/** The share of a standing person's nod that the trunk takes. */
export const NOD_LEAN = 0.2;
/** The share of the head's sideways tilt that the trunk takes. */
export const ROLL_LEAN = 0.3;
/** The share of the trunk's lean that the hips take. */
export const HIPS_LEAN = 0.4;
/** The share of the head's turn that the chest takes. */
export const CHEST_WITH_HEAD = 0.25;
/** The share of the hips' turn that the chest takes. */
export const CHEST_WITH_HIPS = 0.3;
/** The share of the remaining turn that each bone takes, from the spine to the head. */
export const SPINE_SHARES = [0.4, 0.55, 1.0, 0.5, 1.0];

/** The time that an arm takes to rise to a hand that has been found. */
export const ARM_RISE = 0.15;
/** The time that it takes to sink when the hand is lost. */
export const ARM_SINK = 0.9;
/** Where a left elbow tends to point, in the chest's space: down, and a little out and back. */
export const ELBOW_POLE = [0.35, -1.0, -0.5];
/** The forearm tends to carry on the line of the hand, so the elbow lies away from this, in a left hand's space. */
export const HAND_POLE = [0.9, 0.0, 0.25];
/** Turns round the line from shoulder to hand, tried in order until the shoulder is within its limits. */
export const SWIVELS = [0.0, 0.2, -0.2, 0.4, -0.4, 0.7, -0.7, 1.1, -1.1, 1.6, -1.6];
/** The share of a hand's reach that pulls on the collar bone. */
export const SHRUG = 0.15;
/** The reach at which it does, in arm's lengths. */
export const SHRUG_RAMP = [0.6, 1.1];
/** The share of a hand's twist that happens along the forearm. */
export const FOREARM_TWIST = 0.75;
/** A limb is kept this far from folding flat, where its plane would be lost. */
export const FOLD_MARGIN = 0.01;
/** A left fist's fingers, as rotation vectors in degrees, from the palm outward. */
export const FIST = [[0.0, 0.0, -78.0], [0.0, 0.0, -95.0], [0.0, 0.0, -55.0]];
export const FIST_THUMB = [[25.0, 10.0, -22.0], [10.0, 32.0, -22.0], [0.0, 40.0, -15.0]];
/** In a controller's grip space, whose -Z runs from the little finger to the thumb. A handle lies aslant in the hand. */
export const GRIP_TOWARD_FINGERS = [0.0, -0.94, -0.34];
/** From the middle of a left fist to its wrist, in the hand's space. */
export const GRIP_TO_WRIST = [-0.075, 0.03, 0.0];

/** A move between poses beyond which the person has not walked, but been put somewhere else. */
export const TELEPORT_DISTANCE = 0.8;
/** Metres a second. The gait takes anything faster to be this. */
export const FASTEST_GAIT = 4.0;
export const GAIT_VELOCITY_LAG = 0.08;
/** The share of the speed that must be backward for the legs to walk backward. */
export const BACKWARD_SHARE = 0.3;
/** How far the hips turn to walk sideways, since legs that stayed square would cross. */
export const SIDEWAYS_TURN = 1.0;
/** Metres a second at which they do. */
export const SIDEWAYS_SPEED_RAMP = [0.4, 0.9];
export const SIDEWAYS_LAG = 0.15;
/** How far apart the feet stand, as a share of the T-pose's. */
export const STANCE_WIDTH = 1.1;
export const TOE_OUT = 0.1;
/** How far from where it belongs a foot must be to step. */
export const STEP_AT = 0.1;
/** The distance that a radian of turn counts as, toward that. */
export const STEP_TURN_WEIGHT = 0.25;
/** The left foot steps first unless the right is further out by this much, so that rounding never decides a tie. */
export const STEP_TIE = 0.001;
/** The time that a step takes from standing. */
export const SLOWEST_STEP = 0.4;
/** How much quicker it is for each metre a second. */
export const STEP_QUICKENING = 0.055;
export const QUICKEST_STEP = 0.23;
/** The share of a step's length by which a foot lands ahead of the hips. */
export const STEP_LEAD = 0.42;
/** The share of a step's length by which its foot is lifted. */
export const STEP_LIFT = 0.1;
export const LOWEST_STEP = 0.025;
export const HIGHEST_STEP = 0.1;
/** How far a foot rolls onto its toes. */
export const HEEL_RISE = 0.7;
/** It does so as it trails the hips. */
export const HEEL_TRAIL_RAMP = [-0.1, -0.45];
/** It also does as the hips sink, in shares of their height. */
export const HEEL_CROUCH_RAMP = [0.15, 0.55];
/** How far a foot tips back to land on its heel. */
export const HEEL_STRIKE = 0.2;
/** It does so as it leads the hips. */
export const HEEL_LEAD_RAMP = [0.1, 0.3];
/** Where a knee points, in its footprint's space. */
export const KNEE_POLE = [0.0, 0.3, 1.0];
/** A leg is kept to this share of its length, since a straight knee would snap. */
export const LONGEST_LEG = 0.997;
/** The most that the hips come down for the legs to reach their feet, in leg lengths. */
export const DEEPEST_DIP = 0.12;
