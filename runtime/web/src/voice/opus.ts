// Opus, as the browser's own codecs are asked for it.
import { FRAME_DURATION, OPUS_COMPLEXITY, RATE } from "../generated/constants/voice";

export const DECODER_CONFIG = { codec: "opus", sampleRate: RATE, numberOfChannels: 1 };
const TUNING = {
  frameDuration: FRAME_DURATION * 1e6,
  complexity: OPUS_COMPLEXITY,
  application: "voip",
  signal: "voice",
};
/** A little under the native client's, since a browser spends more on acknowledgements. */
export const ENCODER_CONFIG: AudioEncoderConfig = { ...DECODER_CONFIG, bitrate: 21_000, opus: TUNING };
/** Frames that may wait inside a codec. */
export const MAX_PENDING = 50;

export async function hasOpus(): Promise<boolean> {
  if (!["AudioEncoder", "AudioDecoder", "AudioWorkletNode"].every((name) => name in globalThis)) return false;
  const answers = [AudioEncoder.isConfigSupported(ENCODER_CONFIG), AudioDecoder.isConfigSupported(DECODER_CONFIG)];
  return (await Promise.all(answers)).every(({ supported }) => supported);
}
