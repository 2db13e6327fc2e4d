// Opus, as the browser's own codecs are asked for it.
import { RATE, STEP } from "./frame";

export const DECODING = { codec: "opus", sampleRate: RATE, numberOfChannels: 1 };
const TUNING = { frameDuration: STEP * 1e6, complexity: 5, application: "voip", signal: "voice" };
/** A little under the native client's, since a browser spends more on acknowledgements. */
export const ENCODING: AudioEncoderConfig = { ...DECODING, bitrate: 21_000, opus: TUNING };
/** Frames that may wait inside a codec. */
export const MOST_PENDING = 50;

export async function hasOpus(): Promise<boolean> {
  if (!["AudioEncoder", "AudioDecoder", "AudioWorkletNode"].every((name) => name in globalThis)) return false;
  const answers = [AudioEncoder.isConfigSupported(ENCODING), AudioDecoder.isConfigSupported(DECODING)];
  return (await Promise.all(answers)).every(({ supported }) => supported);
}
