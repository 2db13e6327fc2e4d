// One measure of a face, as its change from the person's own neutral face.
import { ease, smoothstep } from "../../body/math";
import type { Seconds } from "../../clock";
import { Baseline, bell, type Prior } from "./baseline";

/** Changes that are within the noise are averaged over this long. */
const SMOOTHING: Seconds = 0.15;
/** In noises: a change begins to pass at once at the first, and does so wholly at the second. */
const MOTION = [0.5, 2.5];
/** Radians. A face that is turned much further tells less of its neutral. */
const FRONTAL = 0.3;
/** A frown that is not meant does more harm than one that is missed, so it must clear this many noises. */
export const FROWN_CAUTION = 1.5;

/** What all measures of one picture share. */
export interface Moment {
  elapsed: Seconds;
  /** Radians that the head is turned from the camera: down, and to its left. */
  pitch: number;
  yaw: number;
  /** How many times noisier than usual the landmarks are. */
  coarseness: number;
  /** From 0 to 1, as the neutral face comes to be known. A first smile's end must not show as a frown. */
  familiarity: number;
}

/** Follows a value with no lag when it moves, and steadies it when it does not. */
export function steady(before: number, value: number, noise: number, elapsed: Seconds): number {
  const motion = smoothstep(MOTION[0], MOTION[1], Math.abs(value - before) / noise);
  return before + (value - before) * Math.max(motion, ease(elapsed, SMOOTHING));
}

export class Gauge {
  change = 0;
  /** In the latest picture. */
  noise: number;
  private readonly baseline: Baseline;

  constructor(private readonly prior: Prior) {
    this.baseline = new Baseline(prior);
    this.noise = prior.noise;
  }

  get neutral(): number {
    return this.baseline.level;
  }

  /** `weight` is how likely the face is to be at rest, by other measures. */
  handleValue({ elapsed, pitch, yaw, coarseness }: Moment, value: number, weight = 1): void {
    this.baseline.handleValue(elapsed, value, weight * bell(Math.hypot(pitch, yaw) / FRONTAL));
    this.noise = this.prior.noise * coarseness;
    this.change = steady(this.change, value - this.baseline.level, this.noise, elapsed);
  }

  /** This may be someone else. */
  doubt(): void {
    this.baseline.doubt();
  }
}

/** A weight: 0 until `change` is past the noise, and 1 at `full`. */
export function weightOf(change: number, noise: number, full: number): number {
  return Math.max(0, Math.min((change - noise) / Math.max(full - noise, full / 2), 1));
}
