// Generated from schemas/src/constants/voice.rs. Do not edit.
// Speech: its detection, jitter buffer, mixer and panner. Levels are in decibels relative to full scale.

/** Samples a second, everywhere but at a device or in a file. */
export const RATE = 48_000;
/** Samples in one record. */
export const FRAME = 960;
/** How long those last. */
export const FRAME_DURATION = 0.02;
/** Of the Opus encoder, out of ten. */
export const OPUS_COMPLEXITY = 5;
/** A device's clock drifts, and its samples come in bursts. Further off than this, it is matched to ours afresh. */
export const MAX_CLOCK_DRIFT = 0.06;

/** The lowest level, as in RFC 6464. */
export const SILENCE_LEVEL = -127.0;
/** The lowest level that counts as speech. */
export const MIN_SPEECH_LEVEL = -55.0;
/** How far over the noise floor speech must be. */
export const SPEECH_OVER_NOISE = 9.0;
/** The most that is ever taken for noise, so that a held note is not. */
export const MAX_NOISE_FLOOR = -45.0;
/** Decibels a frame by which the noise floor is taken to rise. */
export const NOISE_FLOOR_RISE = 0.1;
/** Frames sent from the last loud one on, which keeps the ends of words. */
export const HANGOVER_FRAMES = 15;

/** Records that are remembered, to know a redundant copy by. It is more than can be waiting. */
export const DUPLICATE_HISTORY = 64;
/** Records whose transit time is remembered. */
export const TRANSIT_HISTORY = 250;
/** The share of them that must be in time. */
export const IN_TIME_SHARE = 0.98;
/** Added to the delay that those call for. */
export const DELAY_MARGIN = 0.012;
/** The most that is waited beyond the quickest record's transit. Later speech is no longer a conversation. */
export const MAX_WAIT = 0.3;
/** Records that may wait to be played. */
export const MAX_WAITING = 50;
/** A record further than this behind what was played is not late: its speaker's clock has started again. */
export const CLOCK_RESTART = 1.0;
/** Frames that are concealed in a row before the speaker is taken to have stopped. */
export const MAX_CONCEALED = 3;
/** How far sound may come before the movement that made it, and not be noticed (ITU-R BT.1359). */
export const MAX_AUDIO_LEAD = 0.04;
/** A record at least so many decibels below full scale is quiet: a good place for the buffer to change length. */
export const QUIET_LOUDNESS = 42;
/** How far off its time a quiet frame may be before the buffer changes length. */
export const QUIET_LEEWAY = 1.5 * FRAME_DURATION;
/** The same for a loud frame. */
export const LOUD_LEEWAY = 6.0 * FRAME_DURATION;

/** The relay sends four at once. The rest are remembered for their jitter. */
export const MAX_SPEAKERS = 32;
/** Above this amplitude the mix is compressed, so that it never clips. */
export const LIMITER_KNEE = 0.8;
/** The height above their place from which someone is heard until they are shown. */
export const DEFAULT_HEAD_HEIGHT = 1.6;

/** A head's radius over the speed of sound. */
export const HEAD_DELAY = 0.0875 / 343.0;
/** Samples. It is more than the longest delay between the ears. */
export const DELAY_LINE_LENGTH = 64;
/** Within this distance a voice is at its full level. */
export const REFERENCE_DISTANCE = 1.5;
/** The power of the distance by which it falls beyond: more gently than in the open air. */
export const ROLLOFF = 0.6;
/** At each ear, of a voice straight ahead. */
export const CENTRE_GAIN = 0.75;
/** The share of its power that an ear gains from a voice on its own side, and loses from one on the other. */
export const PAN_DEPTH = 0.7;
/** The low-pass filter's coefficient for a voice on the other side of the head. */
export const FAR_SIDE_DAMPING = 0.6;
/** The same for a voice behind. */
export const REAR_DAMPING = 0.35;
/** The time constant with which a voice follows its speaker. Places come once a frame, and would click. */
export const GLIDE_TIME = 0.02;
/** A glide ends this near its target, or it would sink into subnormal numbers, which are slow. */
export const GLIDE_END = 1e-6;

/** Decibels under a speaker's recent peak at which their mouth is shut. */
export const MOUTH_RANGE = 22.0;
/** Decibels a second at which that peak is forgotten. */
export const PEAK_DECAY = 3.0;
/** The least that it can be. */
export const MIN_PEAK = -32.0;
/** The time constant with which a mouth opens. */
export const MOUTH_ATTACK = 0.025;
/** The time constant with which it shuts. */
export const MOUTH_RELEASE = 0.05;

/** Five vowels, closed lips, fricatives and other consonants, as in `expressions.json`. */
export const VISEME_COUNT = 8;
/** The vowels come first. */
export const VOWEL_COUNT = 5;
/** Where closed lips are among them. */
export const CLOSED_VISEME = 5;
/** Samples that are averaged into one for the filter bank, which leaves 8 kHz. */
export const VISEME_DECIMATION = 3;
/** Decibels below a frame's level, or below the speaker's recent peak, past which all is the same to the model. */
export const VISEME_RANGE = 50.0;
/** The least that that peak can be. Quieter speech would not be sent. */
export const MIN_VISEME_PEAK = -48.0;
/** The share of the way to each frame that the model's memory of the last few goes. */
export const VISEME_MEMORY = 0.4;
/** Scores are multiplied by this, since a mix of all the likely shapes would be a mumble. */
export const VISEME_CONTRAST = 1.8;
/** The time constant of each. Lips round slowly and stay round through consonants, but shut at once. */
export const VISEME_LAGS = [0.028, 0.03, 0.04, 0.028, 0.04, 0.015, 0.025, 0.025];
/** Decibels under the peak at which a vowel would not move the mouth at all, so that stressed ones move it most. */
export const VOWEL_RANGE = 45.0;
/** How long smoothing and drawing take. Lips are held back by as much as the speakers take longer than this. */
export const LIP_LEAD = 0.06;
/** The most frames that they are held back. Any more, and the hangover would not cover the end of a word. */
export const MAX_LIP_DELAY = 14;

/** Radians, for a mouth that is wide open in speech. Lips that were scanned shut cannot part, so it is modest. */
export const JAW_OPENING = 0.09;
/** How far each of the vowels a, i, u, e and o opens the jaw. */
export const VOWEL_OPENINGS = [1.0, 0.3, 0.35, 0.55, 0.75];
/** A tracker that has moved the mouth keeps it for this long, through its pauses. */
export const JAW_TRACKING_HOLD = 10.0;
/** The least opening that shows that a tracker is moving the mouth. */
export const MIN_TRACKED_OPENING = 0.03;
