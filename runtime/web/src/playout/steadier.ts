// Smooths away the codec's steps, which show only when a limb moves by less than one in a frame.
// As in Casiez, Roussel and Vogel's 1€ filter (2012), a larger movement passes with no lag.
import { Quaternion, Vector3 } from "three";
import { BODY_BONE_COUNT, HIPS, PARENTS, perBone } from "../body/bones";
import { smallTurnOf, smoothstep } from "../body/math";
import type { Pose } from "../body/pose";
import type { Seconds } from "../clock";
import { CHANNELS } from "../protocol/pose/channels";

/** Seconds over which a single step is spread. */
const SPREAD = 0.07;
/** In steps: where a difference begins to be taken as movement, and where it wholly is. */
const BEGINS_MOVING = 0.7;
const MOVING = 1.8;
/** Of the hips' position, and then of each bone. */
const STEP_SIZES = perBone(
  (at) => new Vector3(...[0, 1, 2].map((axis) => CHANNELS[3 * at + axis].step / 1e6)),
  1 + BODY_BONE_COUNT,
);

const newTurns = (): Quaternion[] => perBone(() => new Quaternion(), BODY_BONE_COUNT);
const [sent, shown] = [newTurns(), newTurns()];
const [behind, turn] = [new Vector3(), new Quaternion()];

export class Steadier {
  /** Running means, in the person's own space: a turn from the parent would make all below a slow spine lag. */
  private readonly hips = new Vector3();
  private readonly means = newTurns();
  private hasBegun = false;

  handlePose(elapsed: Seconds, pose: Pose): void {
    const kept = this.hasBegun ? Math.exp(-elapsed / SPREAD) : 0;
    this.hasBegun = true;
    behind.subVectors(this.hips, pose.hips).multiplyScalar(kept);
    this.hips.addVectors(pose.hips, behind);
    pose.hips.addScaledVector(behind, trustIn(behind, STEP_SIZES[0]));
    for (let bone = 0; bone < BODY_BONE_COUNT; bone++) {
      const rotation = pose.rotations[bone];
      sent[bone].copy(rotation);
      if (bone !== HIPS) sent[bone].premultiply(sent[PARENTS[bone]]);
      smallTurnOf(turn.copy(sent[bone]).invert().multiply(this.means[bone]), behind).multiplyScalar(kept);
      turnBack(sent[bone], behind, this.means[bone]);
      turnBack(sent[bone], behind.multiplyScalar(trustIn(behind, STEP_SIZES[1 + bone])), shown[bone]);
      rotation.copy(shown[bone]);
      if (bone !== HIPS) rotation.premultiply(turn.copy(shown[PARENTS[bone]]).invert());
    }
  }
}

/** The mean lags a limb that is really moving, and is then not used at all. */
function trustIn({ x, y, z }: Vector3, step: Vector3): number {
  return smoothstep(MOVING, BEGINS_MOVING, Math.max(Math.abs(x / step.x), Math.abs(y / step.y), Math.abs(z / step.z)));
}

function turnBack(from: Quaternion, by: Vector3, out: Quaternion): void {
  out
    .set(by.x / 2, by.y / 2, by.z / 2, 1)
    .premultiply(from)
    .normalize();
}
