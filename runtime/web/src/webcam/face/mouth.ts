// The jaw and the lips. Lengths are in millimetres; each full one is about what the built-in people's shape moves.
import type { Vector3 } from "three";
import { blendshape, type Face } from "../../body/face";
import { clamp, ramp } from "../../body/math";
import { bell, type Prior } from "./baseline";
import { FROWN_CAUTION, Gauge, type Moment, weightOf } from "./gauge";
import { meanOf, MOUTH, NOSE_BASE } from "./landmarks";
import { sided, SIGNS } from "./shapes";

const GAP: Prior = { usual: 0.5, spread: 1, noise: 0.6 };
const WIDTH: Prior = { usual: 50, spread: 4.5, noise: 1.5 };
/** Of the corners, from the base of the nose. */
const LIFT: Prior = { usual: -22, spread: 4, noise: 1.2 };
/** Of the left corner over the right. */
const SLANT: Prior = { usual: 0, spread: 1.5, noise: 1.2 };
/** Of the lips' middle, to the left of the nose's. */
const SHIFT: Prior = { usual: 0, spread: 1.5, noise: 1.5 };
/** Of both lips together. */
const THICKNESS: Prior = { usual: 17, spread: 5, noise: 1.5 };

/** What opening the jaw does by itself, for each millimetre between the lips. */
const JAW_NARROWS = 0.15;
const JAW_LOWERS_CORNERS = 0.33;
/** Lips this far apart are seldom at rest. */
const PARTED = 5;
const PURSED = 0.2;
/** The model sets the corners about this much too far behind the nose, so that they would seem to sink in a nod. */
const DEPTH_ERROR = 4;
/** As much of the gap as a full smile makes by baring the teeth, with the jaw shut. */
const FULL_BARING = 9;
const FULL_JAW = 26;
/** Of the width and the lift, added. */
const FULL_SMILE = 15;
const FULL_STRETCH = 12;
const FULL_FROWN = 6.5;
const FULL_PUCKER = 10;
const FULL_SHIFT = 8.5;
const FULL_SLANT = 10;
/** Corners that widen and rise this much make a smile, and those that sink make a stretch. */
const SMILE_RAMP = [-2.5, 0];
/** Pursed lips this far apart are a funnel. */
const FUNNEL_RAMP = [3, 12];
/** The share of their thickness that shut lips lose as they roll in. */
const ROLL_RAMP = [0.3, 0.8];
/** The landmarks do not show the cheeks rise, but a smile without that looks false. */
const CHEEKS_WITH_SMILE = 0.4;

const JAW_OPEN = blendshape("jawOpen");
const PUCKER = blendshape("mouthPucker");
const FUNNEL = blendshape("mouthFunnel");
const ROLL_UPPER = blendshape("mouthRollUpper");
const ROLL_LOWER = blendshape("mouthRollLower");
const TOWARD = sided("mouth");
const SMILE = sided("mouthSmile");
const FROWN = sided("mouthFrown");
const STRETCH = sided("mouthStretch");
const UPPER_UP = sided("mouthUpperUp");
const LOWER_DOWN = sided("mouthLowerDown");
const CHEEK_SQUINT = sided("cheekSquint");

export class Mouth {
  private readonly gap = new Gauge(GAP);
  private readonly width = new Gauge(WIDTH);
  private readonly lift = new Gauge(LIFT);
  private readonly slant = new Gauge(SLANT);
  private readonly shift = new Gauge(SHIFT);
  private readonly thickness = new Gauge(THICKNESS);
  readonly gauges = [this.gap, this.width, this.lift, this.slant, this.shift, this.thickness];

  handlePoints(moment: Moment, points: Vector3[], face: Face): void {
    this.measure(moment, points);
    const { gap, width, lift, slant, shift, thickness } = this;
    const parting = Math.max(0, gap.change - gap.noise);
    const rising = ramp(SMILE_RAMP, lift.change);
    const widening = weightOf(width.change, width.noise, 2 * width.noise);
    const smile = rising * widening * weightOf(width.change + lift.change, width.noise + lift.noise, FULL_SMILE);
    const baring = Math.min(parting / FULL_BARING, smile);
    const pursing = weightOf(-width.change, width.noise, FULL_PUCKER);
    const funnel = ramp(FUNNEL_RAMP, parting);
    const thinning = ramp(ROLL_RAMP, -thickness.change / thickness.neutral);
    // Corners also sink as lips part or purse.
    const mayFrown = moment.familiarity * bell(parting / PARTED) * bell(pursing / PURSED);
    const frown = mayFrown * weightOf(-lift.change, FROWN_CAUTION * lift.noise, FULL_FROWN);

    face[JAW_OPEN] = Math.min((parting - FULL_BARING * baring) / FULL_JAW, 1);
    face[PUCKER] = pursing * (1 - funnel);
    face[FUNNEL] = (pursing * funnel) / 2;
    face[ROLL_UPPER] = face[ROLL_LOWER] = thinning * bell(parting) * (1 - smile);
    for (let side = 0; side < 2; side++) {
      const higher = weightOf(SIGNS[side] * slant.change, slant.noise, FULL_SLANT);
      const lower = weightOf(-SIGNS[side] * slant.change, slant.noise, FULL_SLANT);
      face[SMILE[side]] = clamp(smile + (higher - lower) / 2, 0, 1);
      face[CHEEK_SQUINT[side]] = CHEEKS_WITH_SMILE * face[SMILE[side]];
      face[UPPER_UP[side]] = face[LOWER_DOWN[side]] = baring;
      face[STRETCH[side]] = (1 - rising) * weightOf(width.change, width.noise, FULL_STRETCH);
      face[FROWN[side]] = frown;
      face[TOWARD[side]] = weightOf(SIGNS[side] * shift.change, shift.noise, FULL_SHIFT);
    }
  }

  private measure(moment: Moment, points: Vector3[]): void {
    const left = points[MOUTH.corners[0]];
    const right = points[MOUTH.corners[1]];
    const gap = meanOf(points, MOUTH.upperInner, "y") - meanOf(points, MOUTH.lowerInner, "y");
    const span = meanOf(points, MOUTH.upperOuter, "y") - meanOf(points, MOUTH.lowerOuter, "y");
    this.gap.handleValue(moment, gap);
    const parting = Math.max(0, this.gap.change);
    const rest = bell(parting / PARTED);
    const lift = (left.y + right.y) / 2 - meanOf(points, NOSE_BASE, "y") + DEPTH_ERROR * moment.pitch;
    this.width.handleValue(moment, left.x - right.x + JAW_NARROWS * parting, rest);
    this.lift.handleValue(moment, lift + JAW_LOWERS_CORNERS * parting, rest);
    this.slant.handleValue(moment, left.y - right.y, rest);
    this.shift.handleValue(moment, (left.x + right.x) / 2 - meanOf(points, NOSE_BASE, "x"), rest);
    this.thickness.handleValue(moment, span - gap, rest);
  }
}
