// Puts a voice where its speaker stands, by the three things that tell two ears apart. The far ear hears it later
// (Woodworth's spherical head), quieter, and with less treble.
import type { Vector3Tuple } from "three";
import { RATE } from "./frame";

/** A head's radius over the speed of sound, in seconds. */
const HEAD = 0.0875 / 343;
/** Longer than the longest delay, in samples. */
const MEMORY = 64;
/** Metres within which a voice is at its full level. Beyond, it falls more gently than in the open air. */
const NEAR = 1.5;
const FALL_OFF = 0.6;
/** The share of the way to a new place that is gone with each sample. Places come once a frame, and would click. */
const GLIDE = 1 / (0.02 * RATE);

/** One ear's hearing of one voice. */
export class Ear {
  private readonly past = new Float32Array(MEMORY);
  private written = 0;
  private gain = 0;
  /** In samples. */
  private delay = 0;
  /** The share of treble lost. */
  private dullness = 0;
  private filtered = 0;

  /** `side` is 1 for the left ear, and -1 for the right. */
  constructor(private readonly side: number) {}

  /** Adds the voice to `out`. The source is in the head's space, whose left is +X. */
  mix([x, y, z]: Vector3Tuple, voice: Float32Array, out: Float32Array): void {
    const distance = Math.max(Math.hypot(x, y, z), 1e-6);
    const toward = (this.side * x) / distance;
    const away = Math.min(Math.max(-toward, 0), 1);
    const gain = (NEAR / Math.max(distance, NEAR)) ** FALL_OFF * 0.75 * Math.sqrt(1 + 0.7 * toward);
    const delay = HEAD * RATE * (Math.asin(away) + away);
    const dullness = 0.6 * away + 0.35 * Math.max(-z / distance, 0);
    for (let at = 0; at < voice.length; at++) {
      this.gain += (gain - this.gain) * GLIDE;
      this.delay += (delay - this.delay) * GLIDE;
      this.dullness += (dullness - this.dullness) * GLIDE;
      this.written = (this.written + 1) % MEMORY;
      this.past[this.written] = voice[at];
      const whole = Math.floor(this.delay);
      const heard = this.ago(whole) + (this.ago(whole + 1) - this.ago(whole)) * (this.delay - whole);
      this.filtered = heard + (this.filtered - heard) * this.dullness;
      out[at] += this.gain * this.filtered;
    }
  }

  private ago(samples: number): number {
    return this.past[(this.written + MEMORY - samples) % MEMORY];
  }
}
