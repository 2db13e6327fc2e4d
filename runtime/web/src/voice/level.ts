// How loud speech is, and how far that opens a mouth.
import {
  FRAME_DURATION,
  MIN_PEAK,
  MOUTH_ATTACK,
  MOUTH_RANGE,
  MOUTH_RELEASE,
  PEAK_DECAY,
  SILENCE_LEVEL,
} from "../generated/constants/voice";

/** Relative to full scale. */
export function decibels(samples: Float32Array): number {
  let energy = 0;
  for (const sample of samples) energy += sample * sample;
  const power = energy / Math.max(samples.length, 1);
  return Math.min(Math.max(10 * Math.log10(power), SILENCE_LEVEL), 0);
}

/** Goes by each speaker's own peaks, so a quiet microphone moves a jaw as far as a loud one. */
export class MouthEnvelope {
  private peak = MIN_PEAK;
  private opening = 0;

  /** From 0 to 1. It takes a whole frame's level: that of less than a period of the pitch would flutter. */
  handleLevel(level: number): number {
    this.peak = Math.max(this.peak - PEAK_DECAY * FRAME_DURATION, level, MIN_PEAK);
    const target = Math.max(1 + (level - this.peak) / MOUTH_RANGE, 0);
    const timeConstant = target < this.opening ? MOUTH_RELEASE : MOUTH_ATTACK;
    this.opening += (target - this.opening) * (1 - Math.exp(-FRAME_DURATION / timeConstant));
    return this.opening;
  }
}
