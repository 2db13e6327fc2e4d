// How a body stands at one instant.
import { Quaternion, Vector3 } from "three";
import { BONE_COUNT, BONES } from "./bones";
import { clamp, turnDegrees } from "./math";

export const EXPRESSION_COUNT = 12;

/** A T-pose with loosely curled fingers: what bones do while no tracker drives them. */
export const RELAXED: readonly Quaternion[] = BONES.map(({ relaxed: [x, y, z] }) => turnDegrees(x, y, z));

const sum = new Vector3();

export class Pose {
  /** In the person's own space, whose floor is y = 0. */
  readonly hips = new Vector3();
  /** Each bone's turn away from the T-pose, in its parent's space. */
  readonly rotations: Quaternion[] = RELAXED.map((rotation) => rotation.clone());
  /** The VRM expressions, from 0 to 1. */
  readonly face = new Float32Array(EXPRESSION_COUNT);

  copy(other: Pose): this {
    this.hips.copy(other.hips);
    for (let bone = 0; bone < BONE_COUNT; bone++) this.rotations[bone].copy(other.rotations[bone]);
    this.face.set(other.face);
    return this;
  }

  equals(other: Pose): boolean {
    return (
      this.hips.equals(other.hips) &&
      this.rotations.every((rotation, bone) => rotation.equals(other.rotations[bone])) &&
      this.face.every((value, slot) => value === other.face[slot])
    );
  }

  /** Goes `share` of the way to `other`. */
  blend(other: Pose, share: number): this {
    this.hips.lerp(other.hips, share);
    for (let bone = 0; bone < BONE_COUNT; bone++) {
      // Left exactly as it is, so that later stages can tell a relaxed bone and skip it.
      if (!this.rotations[bone].equals(other.rotations[bone])) this.rotations[bone].slerp(other.rotations[bone], share);
    }
    for (let slot = 0; slot < EXPRESSION_COUNT; slot++) this.face[slot] += (other.face[slot] - this.face[slot]) * share;
    return this;
  }

  /** Becomes a weighted sum, for curves through nearby poses. The weights add up to one, and may be negative. */
  mix(poses: readonly Pose[], weights: readonly number[]): this {
    const [first] = poses;
    sum.set(0, 0, 0);
    poses.forEach((pose, term) => sum.addScaledVector(pose.hips, weights[term]));
    this.hips.copy(sum);
    for (let bone = 0; bone < BONE_COUNT; bone++) {
      const pivot = first.rotations[bone];
      let x = 0;
      let y = 0;
      let z = 0;
      let w = 0;
      let isShared = true;
      for (let term = 0; term < poses.length; term++) {
        const turn = poses[term].rotations[bone];
        const weight = turn.dot(pivot) < 0 ? -weights[term] : weights[term];
        isShared &&= turn.equals(pivot);
        x += turn.x * weight;
        y += turn.y * weight;
        z += turn.z * weight;
        w += turn.w * weight;
      }
      // Copied exactly, so that later stages can tell a relaxed bone and skip it.
      if (isShared) this.rotations[bone].copy(pivot);
      else this.rotations[bone].set(x, y, z, w).normalize();
    }
    for (let slot = 0; slot < EXPRESSION_COUNT; slot++) {
      let value = 0;
      for (let term = 0; term < poses.length; term++) value += poses[term].face[slot] * weights[term];
      this.face[slot] = clamp(value, 0, 1);
    }
    return this;
  }
}
