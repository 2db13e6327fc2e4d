// Where the eyes look, from where the irises lie between the eyes' corners. Lengths are in millimetres.
import type { Vector3 } from "three";
import type { Face } from "../../body/face";
import type { Prior } from "./baseline";
import { Gauge, type Moment, weightOf } from "./gauge";
import { EYES } from "./landmarks";
import { sided } from "./shapes";

const LEFTWARD: Prior = { usual: 0, spread: 1, noise: 0.45 };
const UPWARD: Prior = { usual: 0.8, spread: 0.9, noise: LEFTWARD.noise };
/** At 30 degrees, on an eye whose iris is 11 mm from its middle. */
const FULL_ACROSS = 5.5;
/** The lids hide much of an iris that looks up or down, and the model then moves it less. */
const FULL_UP = 3;
/** An eye that shows less than this tells nothing. With neither, the gaze stays where it was. */
const LEAST_CLEARNESS = 0.8;

const IN = sided("eyeLookIn");
const OUT = sided("eyeLookOut");
const UP = sided("eyeLookUp");
const DOWN = sided("eyeLookDown");

export class Gaze {
  private readonly leftwards = EYES.map(() => new Gauge(LEFTWARD));
  private readonly upwards = EYES.map(() => new Gauge(UPWARD));
  readonly gauges = [...this.leftwards, ...this.upwards];

  /** Both eyes are given the one gaze, since the slightest squint between them is unsettling. */
  handlePoints(moment: Moment, points: Vector3[], clearness: number[], face: Face): void {
    let leftward = 0;
    let upward = 0;
    let seen = 0;
    EYES.forEach(({ inner, outer, iris }, side) => {
      if (clearness[side] < LEAST_CLEARNESS) return;
      this.leftwards[side].handleValue(moment, points[iris].x - (points[inner].x + points[outer].x) / 2);
      this.upwards[side].handleValue(moment, points[iris].y - (points[inner].y + points[outer].y) / 2);
      leftward += this.leftwards[side].change;
      upward += this.upwards[side].change;
      seen++;
    });
    if (seen === 0) return;
    const noise = LEFTWARD.noise * moment.coarseness;
    face[OUT[0]] = face[IN[1]] = weightOf(leftward / seen, noise, FULL_ACROSS);
    face[IN[0]] = face[OUT[1]] = weightOf(-leftward / seen, noise, FULL_ACROSS);
    face[UP[0]] = face[UP[1]] = weightOf(upward / seen, noise, FULL_UP);
    face[DOWN[0]] = face[DOWN[1]] = weightOf(-upward / seen, noise, FULL_UP);
  }
}
