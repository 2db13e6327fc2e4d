//! Speech: its detection, jitter buffer, mixer and panner. Levels are in decibels relative to full scale.

/// Samples a second, everywhere but at a device or in a file.
pub const RATE: u32 = 48_000;
/// Samples in one record.
pub const FRAME: usize = 960;
/// How long those last.
pub const FRAME_DURATION: f64 = 0.02;
/// Of the Opus encoder, out of ten.
pub const OPUS_COMPLEXITY: u8 = 5;
/// A device's clock drifts, and its samples come in bursts. Further off than this, it is matched to ours afresh.
pub const MAX_CLOCK_DRIFT: f64 = 0.06;

/// The lowest level, as in RFC 6464.
pub const SILENCE_LEVEL: f32 = -127.0;
/// The lowest level that counts as speech.
pub const MIN_SPEECH_LEVEL: f32 = -55.0;
/// How far over the noise floor speech must be.
pub const SPEECH_OVER_NOISE: f32 = 9.0;
/// The most that is ever taken for noise, so that a held note is not.
pub const MAX_NOISE_FLOOR: f32 = -45.0;
/// Decibels a frame by which the noise floor is taken to rise.
pub const NOISE_FLOOR_RISE: f32 = 0.1;
/// Frames sent from the last loud one on, which keeps the ends of words.
pub const HANGOVER_FRAMES: u32 = 15;

/// Records that are remembered, to know a redundant copy by. It is more than can be waiting.
pub const DUPLICATE_HISTORY: usize = 64;
/// Records whose transit time is remembered.
pub const TRANSIT_HISTORY: usize = 250;
/// The share of them that must be in time.
pub const IN_TIME_SHARE: f64 = 0.98;
/// Added to the delay that those call for.
pub const DELAY_MARGIN: f64 = 0.012;
/// The most that is waited beyond the quickest record's transit. Later speech is no longer a conversation.
pub const MAX_WAIT: f64 = 0.3;
/// Records that may wait to be played.
pub const MAX_WAITING: usize = 50;
/// A record further than this behind what was played is not late: its speaker's clock has started again.
pub const CLOCK_RESTART: f64 = 1.0;
/// Frames that are concealed in a row before the speaker is taken to have stopped.
pub const MAX_CONCEALED: u32 = 3;
/// How far sound may come before the movement that made it, and not be noticed (ITU-R BT.1359).
pub const MAX_AUDIO_LEAD: f64 = 0.04;
/// A record at least so many decibels below full scale is quiet: a good place for the buffer to change length.
pub const QUIET_LOUDNESS: u8 = 42;
/// How far off its time a quiet frame may be before the buffer changes length.
pub const QUIET_LEEWAY: f64 = 1.5 * FRAME_DURATION;
/// The same for a loud frame.
pub const LOUD_LEEWAY: f64 = 6.0 * FRAME_DURATION;

/// The relay sends four at once. The rest are remembered for their jitter.
pub const MAX_SPEAKERS: usize = 32;
/// Above this amplitude the mix is compressed, so that it never clips.
pub const LIMITER_KNEE: f32 = 0.8;
/// The height above their place from which someone is heard until they are shown.
pub const DEFAULT_HEAD_HEIGHT: f32 = 1.6;

/// A head's radius over the speed of sound.
pub const HEAD_DELAY: f32 = 0.0875 / 343.0;
/// Samples. It is more than the longest delay between the ears.
pub const DELAY_LINE_LENGTH: usize = 64;
/// Within this distance a voice is at its full level.
pub const REFERENCE_DISTANCE: f32 = 1.5;
/// The power of the distance by which it falls beyond: more gently than in the open air.
pub const ROLLOFF: f32 = 0.6;
/// At each ear, of a voice straight ahead.
pub const CENTRE_GAIN: f32 = 0.75;
/// The share of its power that an ear gains from a voice on its own side, and loses from one on the other.
pub const PAN_DEPTH: f32 = 0.7;
/// The low-pass filter's coefficient for a voice on the other side of the head.
pub const FAR_SIDE_DAMPING: f32 = 0.6;
/// The same for a voice behind.
pub const REAR_DAMPING: f32 = 0.35;
/// The time constant with which a voice follows its speaker. Places come once a frame, and would click.
pub const GLIDE_TIME: f32 = 0.02;
/// A glide ends this near its target, or it would sink into subnormal numbers, which are slow.
pub const GLIDE_END: f32 = 1e-6;

/// Decibels under a speaker's recent peak at which their mouth is shut.
pub const MOUTH_RANGE: f32 = 22.0;
/// Decibels a second at which that peak is forgotten.
pub const PEAK_DECAY: f32 = 3.0;
/// The least that it can be.
pub const MIN_PEAK: f32 = -32.0;
/// The time constant with which a mouth opens.
pub const MOUTH_ATTACK: f32 = 0.025;
/// The time constant with which it shuts.
pub const MOUTH_RELEASE: f32 = 0.05;

/// Five vowels, closed lips, fricatives and other consonants, as in `expressions.json`.
pub const VISEME_COUNT: usize = 8;
/// The vowels come first.
pub const VOWEL_COUNT: usize = 5;
/// Where closed lips are among them.
pub const CLOSED_VISEME: usize = 5;
/// Samples that are averaged into one for the filter bank, which leaves 8 kHz.
pub const VISEME_DECIMATION: usize = 3;
/// Decibels below a frame's level, or below the speaker's recent peak, past which all is the same to the model.
pub const VISEME_RANGE: f32 = 50.0;
/// The least that that peak can be. Quieter speech would not be sent.
pub const MIN_VISEME_PEAK: f32 = -48.0;
/// The share of the way to each frame that the model's memory of the last few goes.
pub const VISEME_MEMORY: f32 = 0.4;
/// Scores are multiplied by this, since a mix of all the likely shapes would be a mumble.
pub const VISEME_CONTRAST: f32 = 1.8;
/// The time constant of each. Lips round slowly and stay round through consonants, but shut at once.
pub const VISEME_LAGS: [f32; 8] = [0.028, 0.03, 0.04, 0.028, 0.04, 0.015, 0.025, 0.025];
/// Decibels under the peak at which a vowel would not move the mouth at all, so that stressed ones move it most.
pub const VOWEL_RANGE: f32 = 45.0;
/// How long smoothing and drawing take. Lips are held back by as much as the speakers take longer than this.
pub const LIP_LEAD: f64 = 0.06;
/// The most frames that they are held back. Any more, and the hangover would not cover the end of a word.
pub const MAX_LIP_DELAY: usize = 14;

/// Radians, for a mouth that is wide open in speech. Lips that were scanned shut cannot part, so it is modest.
pub const JAW_OPENING: f32 = 0.09;
/// How far each of the vowels a, i, u, e and o opens the jaw.
pub const VOWEL_OPENINGS: [f32; 5] = [1.0, 0.3, 0.35, 0.55, 0.75];
/// A tracker that has moved the mouth keeps it for this long, through its pauses.
pub const JAW_TRACKING_HOLD: f64 = 10.0;
/// The least opening that shows that a tracker is moving the mouth.
pub const MIN_TRACKED_OPENING: f32 = 0.03;
