// Tells speech from background noise, so that nothing is sent while the speaker is silent.
import {
  HANGOVER_FRAMES,
  MAX_NOISE_FLOOR,
  MIN_SPEECH_LEVEL,
  NOISE_FLOOR_RISE,
  SPEECH_OVER_NOISE,
} from "../generated/constants/voice";

export class VoiceActivityDetector {
  private noiseFloor = MAX_NOISE_FLOOR;
  private framesToSend = 0;

  /** Whether a frame of so many decibels is to be sent. */
  handleLevel(level: number, isMuted: boolean): boolean {
    const ceiling = Math.max(level, MIN_SPEECH_LEVEL - SPEECH_OVER_NOISE);
    this.noiseFloor = Math.min(this.noiseFloor + NOISE_FLOOR_RISE, ceiling, MAX_NOISE_FLOOR);
    if (isMuted) this.framesToSend = 0;
    else if (level > this.noiseFloor + SPEECH_OVER_NOISE) this.framesToSend = HANGOVER_FRAMES;
    else this.framesToSend = Math.max(this.framesToSend - 1, 0);
    return this.framesToSend > 0;
  }
}
