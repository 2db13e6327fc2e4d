// Puts a voice where its speaker stands, by the three things that tell two ears apart. The far ear hears it later
// (Woodworth's spherical head), quieter, and with less treble.
import type { Vector3Tuple } from "three";
import {
  CENTRE_GAIN,
  DELAY_LINE_LENGTH,
  FAR_SIDE_DAMPING,
  GLIDE_END,
  GLIDE_TIME,
  HEAD_DELAY,
  PAN_DEPTH,
  RATE,
  REAR_DAMPING,
  REFERENCE_DISTANCE,
  ROLLOFF,
} from "../generated/constants/voice";

/** The share of the way to a new place that is gone with each sample. */
const GLIDE = 1 / (GLIDE_TIME * RATE);

export class Panner {
  private readonly left = new Ear(1);
  private readonly right = new Ear(-1);

  /** Adds the voice to the left and right of `out`. `source` is in the head's space, whose left is +X. */
  mix(source: Vector3Tuple, voice: Float32Array, out: Float32Array[]): void {
    this.left.mix(source, voice, out[0]);
    this.right.mix(source, voice, out[1]);
  }
}

class Ear {
  private readonly delayLine = new Float32Array(DELAY_LINE_LENGTH);
  private newest = 0;
  private hasBegun = false;
  private gain = 0;
  /** In samples. */
  private delay = 0;
  /** The low-pass filter's coefficient. */
  private damping = 0;
  private filtered = 0;

  /** `sign` is that of x on its side of the head. */
  constructor(private readonly sign: number) {}

  mix([x, y, z]: Vector3Tuple, voice: Float32Array, out: Float32Array): void {
    const distance = Math.max(Math.hypot(x, y, z), 1e-12);
    const toward = (this.sign * x) / distance;
    const away = Math.min(Math.max(-toward, 0), 1);
    const behind = Math.max(-z / distance, 0);
    const attenuation = (REFERENCE_DISTANCE / Math.max(distance, REFERENCE_DISTANCE)) ** ROLLOFF;
    const gain = attenuation * CENTRE_GAIN * Math.sqrt(1 + PAN_DEPTH * toward);
    const delay = HEAD_DELAY * RATE * (Math.asin(away) + away);
    const damping = FAR_SIDE_DAMPING * away + REAR_DAMPING * behind;
    if (!this.hasBegun) {
      // A voice starts where its speaker is.
      this.hasBegun = true;
      this.gain = gain;
      this.delay = delay;
      this.damping = damping;
    }
    for (let at = 0; at < voice.length; at++) {
      this.newest = (this.newest + 1) % DELAY_LINE_LENGTH;
      this.delayLine[this.newest] = voice[at];
      this.gain = glide(this.gain, gain);
      this.delay = glide(this.delay, delay);
      this.damping = glide(this.damping, damping);
      const whole = Math.floor(this.delay);
      const delayed = this.ago(whole) + (this.ago(whole + 1) - this.ago(whole)) * (this.delay - whole);
      this.filtered = delayed + (this.filtered - delayed) * this.damping;
      out[at] += this.gain * this.filtered;
    }
  }

  private ago(samples: number): number {
    return this.delayLine[(this.newest + DELAY_LINE_LENGTH - samples) % DELAY_LINE_LENGTH];
  }
}

function glide(value: number, target: number): number {
  return Math.abs(target - value) < GLIDE_END ? target : value + (target - value) * GLIDE;
}
