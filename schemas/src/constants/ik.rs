//! How a body follows a headset, hands and walking. Angles are in radians unless they say otherwise.
//! A `_LAG` is a time constant. Across a `_RAMP`, a share rises smoothly from 0 at its first value to 1 at its second.

/// The time taken to cross-fade when a headset is put on or taken off.
pub const HANDOVER: f32 = 0.25;
/// Poses closer in time than this are taken to be this far apart, since speeds are divided by it.
pub const SHORTEST_INTERVAL: f32 = 0.001;
/// Degrees that a standing person's upper arms hang below level.
pub const STANDING_ARM_DROP: f32 = 76.0;
/// Degrees that a standing person's elbows bend.
pub const STANDING_ELBOW_BEND: f32 = 12.0;
/// Degrees that an arm swings for each metre that the other side's foot is ahead.
pub const ARM_SWING: f32 = 65.0;
/// Metres a second of walking above which the gait takes the legs from a tracker.
pub const TAKEOVER_SPEED: f32 = 0.1;
/// Of limbs passing between a tracker and the gait, or the thumbstick.
pub const TAKEOVER_LAG: f32 = 0.12;
/// With less of the gait than this, a tracker's pose is passed on untouched.
pub const LEAST_GAIT_SHARE: f32 = 0.001;
/// Metres a second at which a thumbstick takes the legs.
pub const STICK_SPEED_RAMP: [f32; 2] = [0.1, 0.8];
/// How far the body sinks while a thumbstick moves it, so that its legs can take a stride.
pub const STRIDE_DIP: f32 = 0.04;

/// How far the head may turn before the body has to follow.
pub const FURTHEST_HEAD_TURN: f32 = 0.9;
/// The most that the line between the hands counts toward the way that the body faces.
pub const HANDS_WEIGHT: f32 = 0.5;
/// Hands that are close together or crossed say nothing of that.
pub const HANDS_APART_RAMP: [f32; 2] = [0.1, 0.45];
/// Nor do hands that swing with each step. In metres a second.
pub const HANDS_SPEED_RAMP: [f32; 2] = [0.8, 0.3];
/// Of the body turning after the head, at a rate of one.
pub const FOLLOW_LAG: f32 = 0.25;
/// That rate, when standing and looking nearly ahead.
pub const SLOWEST_FOLLOW_RATE: f32 = 0.15;
pub const FASTEST_FOLLOW_RATE: f32 = 1.5;
/// The turn of the head that hurries the body.
pub const FOLLOW_RAMP: [f32; 2] = [0.2, 0.8];
/// The trunk's forward lean for each share of its height that the head has sunk.
pub const CROUCH_LEAN: f32 = 1.6;
pub const MOST_CROUCH_LEAN: f32 = 0.7;
/// The share of a standing person's nod that the trunk takes.
pub const NOD_LEAN: f32 = 0.2;
/// The share of the head's sideways tilt that the trunk takes.
pub const ROLL_LEAN: f32 = 0.3;
/// The share of the trunk's lean that the hips take.
pub const HIPS_LEAN: f32 = 0.4;
/// The share of the head's turn that the chest takes.
pub const CHEST_WITH_HEAD: f32 = 0.25;
/// The share of the hips' turn that the chest takes.
pub const CHEST_WITH_HIPS: f32 = 0.3;
/// The share of the remaining turn that each bone takes, from the spine to the head.
pub const SPINE_SHARES: [f32; 5] = [0.4, 0.55, 1.0, 0.5, 1.0];

/// The time that an arm takes to rise to a hand that has been found.
pub const ARM_RISE: f32 = 0.15;
/// The time that it takes to sink when the hand is lost.
pub const ARM_SINK: f32 = 0.9;
/// Where a left elbow tends to point, in the chest's space: down, and a little out and back.
pub const ELBOW_POLE: [f32; 3] = [0.35, -1.0, -0.5];
/// The forearm tends to carry on the line of the hand, so the elbow lies away from this, in a left hand's space.
pub const HAND_POLE: [f32; 3] = [0.9, 0.0, 0.25];
/// Turns round the line from shoulder to hand, tried in order until the shoulder is within its limits.
pub const SWIVELS: [f32; 11] = [0.0, 0.2, -0.2, 0.4, -0.4, 0.7, -0.7, 1.1, -1.1, 1.6, -1.6];
/// The share of a hand's reach that pulls on the collar bone.
pub const SHRUG: f32 = 0.15;
/// The reach at which it does, in arm's lengths.
pub const SHRUG_RAMP: [f32; 2] = [0.6, 1.1];
/// The share of a hand's twist that happens along the forearm.
pub const FOREARM_TWIST: f32 = 0.75;
/// A limb is kept this far from folding flat, where its plane would be lost.
pub const FOLD_MARGIN: f32 = 0.01;
/// A left fist's fingers, as rotation vectors in degrees, from the palm outward.
pub const FIST: [[f32; 3]; 3] = [[0.0, 0.0, -78.0], [0.0, 0.0, -95.0], [0.0, 0.0, -55.0]];
pub const FIST_THUMB: [[f32; 3]; 3] = [[25.0, 10.0, -22.0], [10.0, 32.0, -22.0], [0.0, 40.0, -15.0]];
/// In a controller's grip space, whose -Z runs from the little finger to the thumb. A handle lies aslant in the hand.
pub const GRIP_TOWARD_FINGERS: [f32; 3] = [0.0, -0.94, -0.34];
/// From the middle of a left fist to its wrist, in the hand's space.
pub const GRIP_TO_WRIST: [f32; 3] = [-0.075, 0.03, 0.0];

/// A move between poses beyond which the person has not walked, but been put somewhere else.
pub const TELEPORT_DISTANCE: f32 = 0.8;
/// Metres a second. The gait takes anything faster to be this.
pub const FASTEST_GAIT: f32 = 4.0;
pub const GAIT_VELOCITY_LAG: f32 = 0.08;
/// The share of the speed that must be backward for the legs to walk backward.
pub const BACKWARD_SHARE: f32 = 0.3;
/// How far the hips turn to walk sideways, since legs that stayed square would cross.
pub const SIDEWAYS_TURN: f32 = 1.0;
/// Metres a second at which they do.
pub const SIDEWAYS_SPEED_RAMP: [f32; 2] = [0.4, 0.9];
pub const SIDEWAYS_LAG: f32 = 0.15;
/// How far apart the feet stand, as a share of the T-pose's.
pub const STANCE_WIDTH: f32 = 1.1;
pub const TOE_OUT: f32 = 0.1;
/// How far from where it belongs a foot must be to step.
pub const STEP_AT: f32 = 0.1;
/// The distance that a radian of turn counts as, toward that.
pub const STEP_TURN_WEIGHT: f32 = 0.25;
/// The left foot steps first unless the right is further out by this much, so that rounding never decides a tie.
pub const STEP_TIE: f32 = 0.001;
/// The time that a step takes from standing.
pub const SLOWEST_STEP: f32 = 0.4;
/// How much quicker it is for each metre a second.
pub const STEP_QUICKENING: f32 = 0.055;
pub const QUICKEST_STEP: f32 = 0.23;
/// The share of a step's length by which a foot lands ahead of the hips.
pub const STEP_LEAD: f32 = 0.42;
/// The share of a step's length by which its foot is lifted.
pub const STEP_LIFT: f32 = 0.1;
pub const LOWEST_STEP: f32 = 0.025;
pub const HIGHEST_STEP: f32 = 0.1;
/// How far a foot rolls onto its toes.
pub const HEEL_RISE: f32 = 0.7;
/// It does so as it trails the hips.
pub const HEEL_TRAIL_RAMP: [f32; 2] = [-0.1, -0.45];
/// It also does as the hips sink, in shares of their height.
pub const HEEL_CROUCH_RAMP: [f32; 2] = [0.15, 0.55];
/// How far a foot tips back to land on its heel.
pub const HEEL_STRIKE: f32 = 0.2;
/// It does so as it leads the hips.
pub const HEEL_LEAD_RAMP: [f32; 2] = [0.1, 0.3];
/// Where a knee points, in its footprint's space.
pub const KNEE_POLE: [f32; 3] = [0.0, 0.3, 1.0];
/// A leg is kept to this share of its length, since a straight knee would snap.
pub const LONGEST_LEG: f32 = 0.997;
/// The most that the hips come down for the legs to reach their feet, in leg lengths.
pub const DEEPEST_DIP: f32 = 0.12;
