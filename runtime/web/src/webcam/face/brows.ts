// The brows, from their height over the eyes' corners. Lengths are in millimetres.
import type { Vector3 } from "three";
import { blendshape, type Face } from "../../body/face";
import { lerp, ramp } from "../../body/math";
import type { Prior } from "./baseline";
import { FROWN_CAUTION, Gauge, type Moment, weightOf } from "./gauge";
import { BROWS, meanOf } from "./landmarks";
import { sided } from "./shapes";

/** Set a little low, since brows are raised further and more often than they are lowered. */
const HEIGHT: Prior = { usual: 16, spread: 5, noise: 0.7 };
/** The model sets brows about this much too far before the eyes, so that they would seem to rise in a nod. */
const DEPTH_ERROR = 6;
/** About what the built-in people's shapes move. */
const FULL_INNER = 5.2;
const FULL_OUTER = 6;
const FULL_DOWN = 5;
/** Brows that differ by less than this move as one. */
const APART_RAMP = [1.5, 3.5];
/** So do any on a head that is turned this many radians, whose further brow the model only guesses at. */
const TURNED_RAMP = [0.1, 0.3];

const INNER_UP = blendshape("browInnerUp");
const OUTER_UP = sided("browOuterUp");
const DOWN = sided("browDown");

export class Brows {
  private readonly inners = BROWS.map(() => new Gauge(HEIGHT));
  private readonly outers = BROWS.map(() => new Gauge(HEIGHT));
  readonly gauges = [...this.inners, ...this.outers];

  handlePoints(moment: Moment, points: Vector3[], face: Face): void {
    const { inners, outers } = this;
    BROWS.forEach(({ inner, outer }, side) => {
      inners[side].handleValue(moment, meanOf(points, inner, "y") - DEPTH_ERROR * moment.pitch);
      outers[side].handleValue(moment, meanOf(points, outer, "y") - DEPTH_ERROR * moment.pitch);
    });
    const { noise } = inners[0];
    face[INNER_UP] = weightOf((inners[0].change + inners[1].change) / 2, noise, FULL_INNER);
    for (let side = 0; side < 2; side++) {
      face[OUTER_UP[side]] = weightOf(changeOf(outers, side, moment), noise, FULL_OUTER);
      face[DOWN[side]] =
        moment.familiarity * weightOf(-changeOf(inners, side, moment), FROWN_CAUTION * noise, FULL_DOWN);
    }
  }
}

function changeOf(pair: Gauge[], side: number, { yaw }: Moment): number {
  const [left, right] = pair;
  const apart = ramp(APART_RAMP, Math.abs(left.change - right.change)) * (1 - ramp(TURNED_RAMP, Math.abs(yaw)));
  return lerp((left.change + right.change) / 2, pair[side].change, apart);
}
