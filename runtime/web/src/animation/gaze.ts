// Eyes that meet someone's, read their face, and now and then look away.
// Angles are in degrees in the head's space: to its left, and up.
import { MathUtils, Vector2, type Vector3 } from "three";
import { blendshape, type Face } from "../body/face";
import { clamp, ease, ramp } from "../body/math";
import type { Seconds } from "../clock";
import {
  AVERSION_ACROSS,
  AVERSION_UP,
  EYE_LOOK_ANGLE,
  FIXATION_SPREAD,
  FIXATION_TIME,
  GAZE_LEAN,
  GAZE_OUT_OF_SIGHT,
  GAZE_RANGE_ACROSS,
  GAZE_RANGE_UP,
  GAZE_STRAIN,
  IDLE_GAZE,
  LARGE_GAZE_SHIFT,
  LISTENING_GAZE,
  MAX_SACCADE_SPEED,
  SACCADE_LAG,
  SPEAKING_GAZE,
} from "../generated/constants/animation";
import type { Random } from "./random";

/** Someone's part in the conversation. All are idle while nobody speaks. */
export type Role = "idle" | "listening" | "speaking";

const PHASE_TIMES = { idle: IDLE_GAZE, listening: LISTENING_GAZE, speaking: SPEAKING_GAZE };
const PHASE_SPREAD = [0.4, 1.6];
/** For the left eye and the right: the shapes that turn it left, right, up and down. */
const EYE_LOOKS = [
  ["eyeLookOutLeft", "eyeLookInLeft", "eyeLookUpLeft", "eyeLookDownLeft"].map(blendshape),
  ["eyeLookInRight", "eyeLookOutRight", "eyeLookUpRight", "eyeLookDownRight"].map(blendshape),
];

const goal = new Vector2();

export class Gaze {
  readonly angles = new Vector2();
  private readonly goal = new Vector2();
  private role: Role = "idle";
  private isAverted = false;
  private readonly aversion = new Vector2();
  /** Until the eyes next look away, or back. */
  private phaseLeft: Seconds = 0;
  private readonly fixation = new Vector2();
  private fixationLeft: Seconds = 0;

  constructor(private readonly random: Random) {
    this.beginPhase(false);
  }

  /** `target` is from between the eyes. Returns whether they have just been sent a long way. */
  advance(elapsed: Seconds, target: Vector3, role: Role): boolean {
    const { random } = this;
    this.phaseLeft -= elapsed;
    const beginsListening = role === "listening" && this.role !== role;
    this.role = role;
    if (beginsListening || this.phaseLeft < 0) this.beginPhase(!this.isAverted && !beginsListening);
    this.fixationLeft -= elapsed;
    if (this.fixationLeft < 0) {
      this.fixationLeft = random.between(FIXATION_TIME);
      this.fixation.set(FIXATION_SPREAD[0] * (2 * random.unit() - 1), FIXATION_SPREAD[1] * (2 * random.unit() - 1));
    }

    reach(target, goal);
    // Eyes that look away go back toward the middle of their range, never further out.
    if (this.isAverted) goal.divideScalar(2).add(this.aversion);
    keepInRange(goal.add(this.fixation));
    const hasLeapt = goal.distanceTo(this.goal) > LARGE_GAZE_SHIFT;
    this.goal.copy(goal);
    const step = goal.sub(this.angles).multiplyScalar(ease(elapsed, SACCADE_LAG));
    this.angles.add(step.clampLength(0, MAX_SACCADE_SPEED * elapsed));
    return hasLeapt;
  }

  private beginPhase(isAverted: boolean): void {
    const { random } = this;
    this.isAverted = isAverted;
    if (isAverted) {
      const side = random.unit() < 0.5 ? -1 : 1;
      this.aversion.set(side * random.between(AVERSION_ACROSS), random.between(AVERSION_UP));
    }
    this.phaseLeft = PHASE_TIMES[this.role][isAverted ? 1 : 0] * random.between(PHASE_SPREAD);
  }
}

export function anglesOf({ x, y, z }: Vector3, out: Vector2): Vector2 {
  return out.set(Math.atan2(x, z), Math.atan2(y, Math.hypot(x, z))).multiplyScalar(MathUtils.RAD2DEG);
}

/** Sets the four `eyeLook` shapes of the left eye, which is 0, or of the right. */
export function turnEye(eye: number, left: number, up: number, face: Face): void {
  const shapes = EYE_LOOKS[eye];
  face[shapes[0]] = clamp(left / EYE_LOOK_ANGLE, 0, 1);
  face[shapes[1]] = clamp(-left / EYE_LOOK_ANGLE, 0, 1);
  face[shapes[2]] = clamp(up / EYE_LOOK_ANGLE, 0, 1);
  face[shapes[3]] = clamp(-up / EYE_LOOK_ANGLE, 0, 1);
}

/** Eyes that are held in their corners look sly, so they only lean toward someone whom they cannot meet. */
function reach(target: Vector3, out: Vector2): void {
  const off = MathUtils.radToDeg(Math.atan2(Math.hypot(target.x, target.y), target.z));
  const share = (1 - (1 - GAZE_LEAN) * ramp(GAZE_STRAIN, off)) * (1 - ramp(GAZE_OUT_OF_SIGHT, off));
  keepInRange(anglesOf(target, out)).multiplyScalar(share);
}

function keepInRange(angles: Vector2): Vector2 {
  return angles.set(
    clamp(angles.x, -GAZE_RANGE_ACROSS, GAZE_RANGE_ACROSS),
    clamp(angles.y, GAZE_RANGE_UP[0], GAZE_RANGE_UP[1]),
  );
}
