// The face that a pose itself holds: VRM's expressions, and the jaw and eye bones. Older senders have no other.
import { MathUtils, Vector2, Vector3 } from "three";
import { type Bone, JAW, SIDES } from "../body/bones";
import {
  blendshape,
  BLENDSHAPE_COUNT,
  type Face,
  neutralFace,
  REGION,
  REGION_OF,
  type TrackedFace,
} from "../body/face";
import { Z } from "../body/math";
import type { Pose } from "../body/pose";
import type { Seconds } from "../clock";
import { ECHO_TIME } from "../generated/constants/animation";
import { WIDE_JAW_WEIGHT } from "../generated/constants/face_stream";
import { JAW_OPENING, JAW_TRACKING_HOLD, MIN_TRACKED_OPENING } from "../generated/constants/voice";
import { addExpressions, EMOTIONS, VISEMES } from "./expressions";
import { anglesOf, turnEye } from "./gaze";

export const REGIONS: readonly number[] = Object.values(REGION);
/** Each blendshape's place in those. */
export const REGION_INDEX: readonly number[] = REGION_OF.map((region) => REGIONS.indexOf(region));

/** Where each kind lies among a pose's expressions. */
const VOWELS = VISEMES.slice(0, 5);
const BLINK_LEFT = 5;
const BLINK_RIGHT = 6;
const BLINK_BOTH = 7;
const FIRST_EMOTION = 8;

const JAW_OPEN = blendshape("jawOpen");
const EYE_BLINK_LEFT = blendshape("eyeBlinkLeft");
const EYE_BLINK_RIGHT = blendshape("eyeBlinkRight");

const posed = neutralFace();
const facing = new Vector3();
const angles = new Vector2();

/** A pose does not say what is tracked, so a region counts as tracked for a while after it has moved. */
export class PoseFace {
  /** The regions that the face stream has, or had so lately that the pose may be its echo. */
  streamed = 0;
  private readonly movedUntil: Seconds[] = REGIONS.map(() => -Infinity);
  private readonly streamedUntil: Seconds[] = REGIONS.map(() => -Infinity);

  /** `tracked` comes as the face stream has it, and gains the regions that only the pose has. */
  merge(now: Seconds, pose: Pose, tracked: TrackedFace): void {
    this.streamed = 0;
    for (let index = 0; index < REGIONS.length; index++) {
      if (tracked.regions & REGIONS[index]) {
        this.streamedUntil[index] = now + ECHO_TIME;
        this.movedUntil[index] = -Infinity;
      }
      if (this.streamedUntil[index] > now) this.streamed |= REGIONS[index];
    }
    writeFaceOf(pose, posed);
    for (let shape = 0; shape < BLENDSHAPE_COUNT; shape++) {
      if (posed[shape] === 0) continue;
      if (posed[shape] > MIN_TRACKED_OPENING * WIDE_JAW_WEIGHT && !(this.streamed & REGION_OF[shape])) {
        this.movedUntil[REGION_INDEX[shape]] = now + JAW_TRACKING_HOLD;
      }
      if (this.movedUntil[REGION_INDEX[shape]] > now) tracked.face[shape] = posed[shape];
    }
    for (let index = 0; index < REGIONS.length; index++) {
      if (this.movedUntil[index] > now) tracked.regions |= REGIONS[index];
    }
  }

  /** Emotions are often set by a key and not by a tracker, so they add to a face and stop nothing. */
  addEmotions(pose: Pose, face: Face): void {
    addExpressions(EMOTIONS, pose.face, FIRST_EMOTION, posed.fill(0));
    for (let shape = 0; shape < BLENDSHAPE_COUNT; shape++) {
      if (posed[shape] > face[shape] && !(this.streamed & REGION_OF[shape])) face[shape] = posed[shape];
    }
  }
}

function writeFaceOf(pose: Pose, out: Face): void {
  addExpressions(VOWELS, pose.face, 0, out.fill(0));
  const dropped = -MathUtils.degToRad(anglesOfBone(pose, JAW).y);
  out[JAW_OPEN] = Math.max(out[JAW_OPEN], Math.min((dropped / JAW_OPENING) * WIDE_JAW_WEIGHT, 1));
  out[EYE_BLINK_LEFT] = Math.max(pose.face[BLINK_LEFT], pose.face[BLINK_BOTH]);
  out[EYE_BLINK_RIGHT] = Math.max(pose.face[BLINK_RIGHT], pose.face[BLINK_BOTH]);
  for (let eye = 0; eye < SIDES.length; eye++) {
    const { x, y } = anglesOfBone(pose, SIDES[eye].eye);
    turnEye(eye, x, y, out);
  }
}

function anglesOfBone(pose: Pose, bone: Bone): Vector2 {
  return anglesOf(facing.copy(Z).applyQuaternion(pose.rotations[bone]), angles);
}
