//! How poses are held and played out.

/// Playback runs slow or fast to close the gap to the target delay in about so long.
pub const SLEW_TIME: f64 = 0.4;
/// The least by which playback's speed then differs from real time.
pub const MIN_SLEW: f64 = 0.08;
/// The most by which it does.
pub const MAX_SLEW: f64 = 0.35;
/// A delay further than this from the target is set outright.
pub const RESYNC_THRESHOLD: f64 = 0.4;
/// The speed of playback past the newest pose. Slowing down keeps an extrapolation short, and so nearer the truth.
pub const EXTRAPOLATION_SPEED: f64 = 0.35;
/// How far past the newest pose a moving body is taken to go on moving.
pub const MAX_EXTRAPOLATION: f64 = 0.15;
/// How far past the newest pose a still body is taken to go on standing still.
pub const MAX_STILL: f64 = 1.2;

/// Arrivals that the delay is chosen from: about eight seconds.
pub const DELAY_HISTORY: usize = 240;
/// Arrivals that tell the interval between poses, and whether the link has stalled.
pub const RECENT_ARRIVALS: usize = 12;
/// The share of poses that should arrive in time, whatever that costs.
pub const REQUIRED_SHARE: f64 = 0.93;
/// The share that should, with the gaps left by lost ones bridged, while the latency is comfortable.
pub const DESIRED_SHARE: f64 = 0.99;
/// From capture to display. It leaves a display time to draw within the 150 ms of ITU-T G.114.
pub const COMFORTABLE_LATENCY: f64 = 0.125;
/// Added to the delay that the arrivals call for.
pub const DELAY_MARGIN: f64 = 0.002;
/// Poses later than this, against the promptest recent one, were held up by a stall and are not waited for.
pub const MAX_JITTER: f64 = 0.25;

/// Poses that are held: a second's worth.
pub const BUFFER_CAPACITY: usize = 32;
/// The longest gap that is interpolated. It bridges a lost pose at the lowest rate.
pub const MAX_BRIDGED_GAP: f64 = 0.45;
/// Hips that move further between two poses were put somewhere else, as by a teleport or a clip that loops.
pub const MAX_HIPS_STEP: f32 = 0.4;
/// Metres more that they may move for each second between the two.
pub const MAX_HIPS_SPEED: f32 = 4.5;
/// A neighbour bends the curve only if its gap is over this share of the one being crossed, or its noise is magnified.
pub const MIN_NEIGHBOUR_GAP: f64 = 0.2;
/// Past the newest pose, movement dies away over about this long.
pub const COASTING_TIME: f64 = 0.08;

/// How long the body takes to get from a wrong prediction back to the truth.
pub const ERROR_FADE_TIME: f64 = 0.16;
/// Prediction errors that fade at once.
pub const MAX_ERRORS: usize = 8;
/// From further off than this the hips jump back, since sliding there would look worse.
pub const MAX_FADED_DISTANCE: f32 = 0.5;

/// The time over which a single step of the codec's quantiser is spread.
pub const SMOOTHING_TIME: f32 = 0.07;
/// A difference of so many steps begins to be taken as movement.
pub const STILL_STEPS: f32 = 0.7;
/// A difference of so many steps is wholly movement.
pub const MOVING_STEPS: f32 = 1.8;

/// Someone whose avatar has not come after this long is shown as a stand-in. Sooner, it would only flash.
pub const AVATAR_WAIT: f64 = 1.5;
