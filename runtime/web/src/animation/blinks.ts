// Spontaneous blinks, at the rates of Bentivoglio and others, "Analysis of blink rate patterns in normal subjects".
import { clamp } from "../body/math";
import type { Seconds } from "../clock";
import {
  BLINK_CLOSED,
  BLINK_CLOSING,
  BLINK_OPENING,
  BLINK_SPREAD,
  GAZE_BLINK_WINDOW,
  RESTING_BLINK_RATE,
  SPEAKING_BLINK_RATE,
} from "../generated/constants/animation";
import type { Random } from "./random";

const DURATION: Seconds = BLINK_CLOSING + BLINK_CLOSED + BLINK_OPENING;

export class Blinks {
  /** Until the next, in mean intervals, so that a change of rate takes effect at once. */
  private dueIn: number;
  /** Since the last began. */
  private age = DURATION;

  constructor(private readonly random: Random) {
    this.dueIn = random.unit();
  }

  /** Returns how far the lids are shut. */
  advance(elapsed: Seconds, isSpeaking: boolean, hasGazeLeapt: boolean): number {
    this.dueIn -= (elapsed * (isSpeaking ? SPEAKING_BLINK_RATE : RESTING_BLINK_RATE)) / 60;
    this.age += elapsed;
    if (this.dueIn < (hasGazeLeapt ? GAZE_BLINK_WINDOW : 0) && this.age > DURATION) {
      this.dueIn += this.random.logNormal(BLINK_SPREAD);
      this.age = 0;
    }
    const falling = Math.min(this.age / BLINK_CLOSING, 1);
    const rising = clamp((this.age - BLINK_CLOSING - BLINK_CLOSED) / BLINK_OPENING, 0, 1);
    // It sets out from rest, and has a long tail.
    return falling * falling * (1 - rising) ** 3 * (1 + 3 * rising);
  }
}
