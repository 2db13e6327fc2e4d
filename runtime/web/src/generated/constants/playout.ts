// Generated from schemas/src/constants/playout.rs. Do not edit.
// How poses are held and played out.

/** Playback runs slow or fast to close the gap to the target delay in about so long. */
export const SLEW_TIME = 0.4;
/** The least by which playback's speed then differs from real time. */
export const MIN_SLEW = 0.08;
/** The most by which it does. */
export const MAX_SLEW = 0.35;
/** A delay further than this from the target is set outright. */
export const RESYNC_THRESHOLD = 0.4;
/** The speed of playback past the newest pose. Slowing down keeps an extrapolation short, and so nearer the truth. */
export const EXTRAPOLATION_SPEED = 0.35;
/** How far past the newest pose a moving body is taken to go on moving. */
export const MAX_EXTRAPOLATION = 0.15;
/** How far past the newest pose a still body is taken to go on standing still. */
export const MAX_STILL = 1.2;

/** Arrivals that the delay is chosen from: about eight seconds. */
export const DELAY_HISTORY = 240;
/** Arrivals that tell the interval between poses, and whether the link has stalled. */
export const RECENT_ARRIVALS = 12;
/** The share of poses that should arrive in time, whatever that costs. */
export const REQUIRED_SHARE = 0.93;
/** The share that should, with the gaps left by lost ones bridged, while the latency is comfortable. */
export const DESIRED_SHARE = 0.99;
/** From capture to display. It leaves a display time to draw within the 150 ms of ITU-T G.114. */
export const COMFORTABLE_LATENCY = 0.125;
/** Added to the delay that the arrivals call for. */
export const DELAY_MARGIN = 0.002;
/** Poses later than this, against the promptest recent one, were held up by a stall and are not waited for. */
export const MAX_JITTER = 0.25;

/** Poses that are held: a second's worth. */
export const BUFFER_CAPACITY = 32;
/** The longest gap that is interpolated. It bridges a lost pose at the lowest rate. */
export const MAX_BRIDGED_GAP = 0.45;
/** Hips that move further between two poses were put somewhere else, as by a teleport or a clip that loops. */
export const MAX_HIPS_STEP = 0.4;
/** Metres more that they may move for each second between the two. */
export const MAX_HIPS_SPEED = 4.5;
/** A neighbour bends the curve only if its gap is over this share of the one being crossed, or its noise is magnified. */
export const MIN_NEIGHBOUR_GAP = 0.2;
/** Past the newest pose, movement dies away over about this long. */
export const COASTING_TIME = 0.08;

/** How long the body takes to get from a wrong prediction back to the truth. */
export const ERROR_FADE_TIME = 0.16;
/** Prediction errors that fade at once. */
export const MAX_ERRORS = 8;
/** From further off than this the hips jump back, since sliding there would look worse. */
export const MAX_FADED_DISTANCE = 0.5;

/** The time over which a single step of the codec's quantiser is spread. */
export const SMOOTHING_TIME = 0.07;
/** A difference of so many steps begins to be taken as movement. */
export const STILL_STEPS = 0.7;
/** A difference of so many steps is wholly movement. */
export const MOVING_STEPS = 1.8;

/** Someone whose avatar has not come after this long is shown as a stand-in. Sooner, it would only flash. */
export const AVATAR_WAIT = 1.5;
