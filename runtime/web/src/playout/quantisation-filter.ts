// Smooths away the codec's steps, which show only when a limb moves by less than one in a frame.
// As in Casiez, Roussel and Vogel's 1€ filter (2012), a larger movement passes with no lag.
import { Quaternion, Vector3 } from "three";
import { BODY_BONE_COUNT, HIPS, PARENTS, perBone } from "../body/bones";
import { smallTurnOf, smoothstep } from "../body/math";
import type { Pose } from "../body/pose";
import type { Seconds } from "../clock";
import { MOVING_STEPS, SMOOTHING_TIME, STILL_STEPS } from "../generated/constants/playout";
import { CHANNELS } from "../protocol/pose/channels";

/** Of the hips' position, and then of each bone. */
const STEP_SIZES = perBone(
  (at) => new Vector3(...[0, 1, 2].map((axis) => CHANNELS[3 * at + axis].step / 1e6)),
  1 + BODY_BONE_COUNT,
);

const newRotations = (): Quaternion[] => perBone(() => new Quaternion(), BODY_BONE_COUNT);
const sent = newRotations();
const shown = newRotations();
const offset = new Vector3();
const turn = new Quaternion();

export class QuantisationFilter {
  /** In the person's own space. Smoothing a turn from the parent would make everything below a slow spine lag. */
  private readonly mean = { hips: new Vector3(), rotations: newRotations() };
  private hasBegun = false;

  handlePose(elapsed: Seconds, pose: Pose): void {
    const { mean } = this;
    const decay = this.hasBegun ? Math.exp(-elapsed / SMOOTHING_TIME) : 0;
    this.hasBegun = true;

    offset.subVectors(mean.hips, pose.hips).multiplyScalar(decay);
    mean.hips.addVectors(pose.hips, offset);
    pose.hips.addScaledVector(offset, stillness(offset, STEP_SIZES[0]));

    for (let bone = 0; bone < BODY_BONE_COUNT; bone++) {
      const rotation = pose.rotations[bone];
      sent[bone].copy(rotation);
      if (bone !== HIPS) sent[bone].premultiply(sent[PARENTS[bone]]);
      smallTurnOf(turn.copy(sent[bone]).invert().multiply(mean.rotations[bone]), offset).multiplyScalar(decay);
      turned(sent[bone], offset, mean.rotations[bone]);
      turned(sent[bone], offset.multiplyScalar(stillness(offset, STEP_SIZES[1 + bone])), shown[bone]);
      rotation.copy(shown[bone]);
      if (bone !== HIPS) rotation.premultiply(turn.copy(shown[PARENTS[bone]]).invert());
    }
  }
}

/** From 0 to 1. The mean lags a limb that is really moving, and is then not used at all. */
function stillness({ x, y, z }: Vector3, stepSize: Vector3): number {
  const steps = Math.max(Math.abs(x / stepSize.x), Math.abs(y / stepSize.y), Math.abs(z / stepSize.z));
  return smoothstep(MOVING_STEPS, STILL_STEPS, steps);
}

/** By a small rotation vector. */
function turned(rotation: Quaternion, by: Vector3, out: Quaternion): void {
  out
    .set(by.x / 2, by.y / 2, by.z / 2, 1)
    .premultiply(rotation)
    .normalize();
}
