// How loud speech is, and how far that opens a mouth.
import { RATE } from "./frame";

const SILENCE = -127;
/** Decibels under a speaker's recent peak at which their mouth is shut. */
const RANGE = 22;
/** Decibels a second at which that peak is forgotten, and the least that it can be. */
const FORGETTING = 3;
const LOWEST_PEAK = -32;
/** Seconds in which a mouth opens, and shuts. */
const LAGS = [0.025, 0.05];

/** Relative to full scale. */
export function decibels(samples: Float32Array): number {
  let energy = 0;
  for (const sample of samples) energy += sample * sample;
  return Math.min(Math.max(10 * Math.log10(energy / Math.max(samples.length, 1)), SILENCE), 0);
}

/** Goes by each speaker's own peaks, so a quiet microphone moves a jaw as far as a loud one. */
export class Mouth {
  private peak = LOWEST_PEAK;
  private opening = 0;

  /** From 0 to 1. */
  handleSamples(samples: Float32Array): number {
    const [level, elapsed] = [decibels(samples), samples.length / RATE];
    this.peak = Math.max(this.peak - FORGETTING * elapsed, level, LOWEST_PEAK);
    const wanted = Math.max(1 + (level - this.peak) / RANGE, 0);
    this.opening += (wanted - this.opening) * (1 - Math.exp(-elapsed / LAGS[Number(wanted < this.opening)]));
    return this.opening;
  }
}
