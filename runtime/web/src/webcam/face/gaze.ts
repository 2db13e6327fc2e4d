// Where the eyes look, from where the irises lie between the eyes' corners. Lengths are in millimetres.
import type { Vector3 } from "three";
import type { Face } from "../../body/face";
import type { Prior } from "./baseline";
import { Gauge, type Moment, weightOf } from "./gauge";
import { EYES } from "./landmarks";
import { sided } from "./shapes";

const LEFTWARD: Prior = { usual: 0, spread: 0.6, noise: 0.4 };
const UPWARD: Prior = { usual: 0.8, spread: 0.9, noise: 0.5 };
/** At 30 degrees, on an eye whose iris is 11 mm from its middle. */
const FULL_ACROSS = 5.5;
/** The lids hide much of an iris that looks up or down, and the model then moves it less. */
const FULL_UP = 4;
/** With less than this of one eye to see, the gaze stays where it was. */
const LEAST_CLEARNESS = 0.8;

const IN = sided("eyeLookIn");
const OUT = sided("eyeLookOut");
const UP = sided("eyeLookUp");
const DOWN = sided("eyeLookDown");

export class Gaze {
  // Eyes really do turn against the head, to stay on the screen.
  private readonly leftward = new Gauge(LEFTWARD, false);
  private readonly upward = new Gauge(UPWARD, false);
  readonly gauges = [this.leftward, this.upward];

  /** Both eyes are given the one gaze, since the slightest squint between them is unsettling. */
  handlePoints(moment: Moment, points: Vector3[], clearness: number[], face: Face): void {
    const { leftward, upward } = this;
    const total = clearness[0] + clearness[1];
    if (total >= LEAST_CLEARNESS) {
      let x = 0;
      let y = 0;
      EYES.forEach(({ inner, outer, iris }, side) => {
        x += (clearness[side] / total) * (points[iris].x - (points[inner].x + points[outer].x) / 2);
        y += (clearness[side] / total) * (points[iris].y - (points[inner].y + points[outer].y) / 2);
      });
      const areBothSeen = Math.min(clearness[0], clearness[1]);
      leftward.handleValue(moment, x, areBothSeen);
      upward.handleValue(moment, y, areBothSeen);
    }
    face[OUT[0]] = face[IN[1]] = weightOf(leftward.change, leftward.noise, FULL_ACROSS);
    face[IN[0]] = face[OUT[1]] = weightOf(-leftward.change, leftward.noise, FULL_ACROSS);
    face[UP[0]] = face[UP[1]] = weightOf(upward.change, upward.noise, FULL_UP);
    face[DOWN[0]] = face[DOWN[1]] = weightOf(-upward.change, upward.noise, FULL_UP);
  }
}
