// Blinks, winks, squints and wide eyes. Lengths are in millimetres.
import type { Vector3 } from "three";
import type { Face } from "../../body/face";
import { lerp, ramp } from "../../body/math";
import type { Seconds } from "../../clock";
import { bell, type Prior } from "./baseline";
import { Gauge, type Moment, weightOf } from "./gauge";
import { EYES, meanOf } from "./landmarks";
import { sided } from "./shapes";

const OPENING: Prior = { usual: 10, spread: 2.5, noise: 0.9 };
/** It changes with the light and the distance, and so is learnt anew all the time that the lids are apart. */
const CONTRAST: Prior = { usual: 0.21, spread: 0.07, noise: 0.015, memory: 1 };
/** Lids that are much further down than this are not apart. */
const APART = 0.15;
/** The share of its opening that a shut eye is sure to lose. The model's lids seldom meet. */
const SHUT = 0.6;
/** The share of its contrast that an eye loses as the lid covers it. */
const COVERED_RAMP = [0.2, 0.65];
/** An eye of a few pixels has too little contrast to go by. */
const CONTRAST_RAMP = [0.05, 0.1];
const COARSENESS_RAMP = [2, 1.3];
/** Blur takes contrast too, so the lids must also have come this share nearer. */
const NARROWED_RAMP = [0.03, 0.18];
/** Lids that differ by less than this move as one. */
const WINK_RAMP = [0.35, 0.65];
/** Two lids that are both this far down are in a blink, and go with the lower. */
const BLINK_RAMP = [0.25, 0.55];
/** Radians of yaw over which the nose comes to hide the further eye. */
const HIDDEN_RAMP = [0.5, 0.7];
/** A blink that one picture caught lasts this long, so that sending at other instants cannot miss it. */
const SHORTEST_BLINK: Seconds = 0.06;
const FULL_WIDE = 4;
const FULL_SQUINT = 3.5;

const BLINK = sided("eyeBlink");
const SQUINT = sided("eyeSquint");
const WIDE = sided("eyeWide");
const SMILE = sided("mouthSmile");

export class Lids {
  /** How far each eye can be seen, from 0 to 1. */
  readonly clearness = [1, 1];
  private readonly openings = EYES.map(() => new Gauge(OPENING));
  private readonly contrasts = EYES.map(() => new Gauge(CONTRAST));
  readonly gauges = [...this.openings, ...this.contrasts];
  private readonly closures = [0, 0];
  /** Since each shut. */
  private readonly shutFor: Seconds[] = [Infinity, Infinity];
  private readonly wasShut = [false, false];

  /** `face` already has the mouth. */
  handlePoints(moment: Moment, points: Vector3[], contrasts: number[], face: Face): void {
    const { closures, clearness } = this;
    EYES.forEach(({ upperLid, lowerLid }, side) => {
      this.openings[side].handleValue(moment, meanOf(points, upperLid, "y") - meanOf(points, lowerLid, "y"));
      closures[side] = this.closureOf(side, moment, contrasts[side]);
    });
    const further = moment.yaw > 0 ? 0 : 1;
    const hidden = ramp(HIDDEN_RAMP, Math.abs(moment.yaw));
    closures[further] = lerp(closures[further], closures[1 - further], hidden);

    const least = Math.min(closures[0], closures[1]);
    const most = Math.max(closures[0], closures[1]);
    const together = lerp(least, most, ramp(BLINK_RAMP, least));
    const wink = ramp(WINK_RAMP, most - least);
    const widening = Math.min(this.openings[0].change, this.openings[1].change);
    for (let side = 0; side < 2; side++) {
      const { change, noise } = this.openings[side];
      const closure = this.held(side, moment.elapsed, lerp(together, closures[side] === most ? most : 0, wink));
      // A smile narrows the eyes from below, which must not look like sleep.
      const smiling = face[SMILE[side]] * (1 - ramp(BLINK_RAMP, closure - BLINK_RAMP[1] / 2));
      face[BLINK[side]] = closure * (1 - smiling);
      face[SQUINT[side]] = smiling * weightOf(-change, noise, FULL_SQUINT);
      face[WIDE[side]] = (1 - closure) * weightOf(widening, noise, FULL_WIDE);
      clearness[side] = 1 - ramp(BLINK_RAMP, Math.max(closure, closures[side]));
    }
    clearness[further] *= 1 - hidden;
  }

  private closureOf(side: number, moment: Moment, contrastNow: number): number {
    const opening = this.openings[side];
    const contrast = this.contrasts[side];
    const byLids = weightOf(-opening.change, opening.noise, SHUT * opening.neutral);
    contrast.handleValue(moment, contrastNow, bell(byLids / APART));
    const covered = ramp(COVERED_RAMP, -contrast.change / Math.max(contrast.neutral, CONTRAST_RAMP[0]));
    const trust = ramp(CONTRAST_RAMP, contrast.neutral) * ramp(COARSENESS_RAMP, moment.coarseness);
    return Math.max(byLids, trust * covered * ramp(NARROWED_RAMP, -opening.change / opening.neutral));
  }

  private held(side: number, elapsed: Seconds, closure: number): number {
    const isShut = closure > 0.95;
    this.shutFor[side] = isShut && !this.wasShut[side] ? 0 : this.shutFor[side] + elapsed;
    this.wasShut[side] = isShut;
    return isShut || this.shutFor[side] < SHORTEST_BLINK ? 1 : closure;
  }
}
