// Two-bone inverse kinematics, by the law of cosines.
import { Vector3 } from "three";
import { type Bone, HIPS, PARENTS } from "../../body/bones";
import { across, aim, anyPerpendicular, arc, clamp, relativeTo, type Rigid, unitOr } from "../../body/math";
import type { Pose } from "../../body/pose";
import type { Skeleton } from "../../body/skeleton";
import { FOLD_MARGIN } from "../../generated/constants/ik";

export const DOWN: Readonly<Vector3> = new Vector3(0, -1, 0);

/**
 * Puts the limb that ends in `end` at `target`, or as near as it reaches, with its middle joint toward `pole`.
 * `parent` is where the bone that the limb hangs from is.
 */
export function reach(skeleton: Skeleton, pose: Pose, end: Bone, parent: Rigid, target: Rigid, pole: Vector3): void {
  const lower = PARENTS[end];
  const upper = PARENTS[lower];
  const first = skeleton.offsets[lower].length();
  const second = skeleton.offsets[end].length();
  const toward = target.position.clone().sub(parent.apply(skeleton.offsets[upper].clone()));
  const axis = unitOr(toward, DOWN);
  const span = clamp(toward.length(), Math.abs(first - second) + FOLD_MARGIN, first + second);
  const outward = unitOr(across(pole, axis), anyPerpendicular(axis));
  const along = (first * first - second * second + span * span) / (2 * span);
  const middle = axis.clone().multiplyScalar(along);
  middle.addScaledVector(outward, Math.sqrt(Math.max(0, first * first - along * along)));

  // From the T-pose, a knee bends its foot backward, and an elbow its hand forward.
  const bendsToward = new Vector3(0, 0, PARENTS[upper] === HIPS ? -1 : 1);
  const upperTurn = aim([skeleton.offsets[lower], bendsToward], [middle, outward.clone().cross(axis).cross(middle)]);
  const straight = skeleton.offsets[end].clone().applyQuaternion(upperTurn);
  const lowerTurn = arc(straight, axis.multiplyScalar(span).sub(middle)).multiply(upperTurn);
  pose.rotations[upper].copy(relativeTo(parent.rotation, upperTurn));
  pose.rotations[lower].copy(relativeTo(upperTurn, lowerTurn));
  pose.rotations[end].copy(relativeTo(lowerTurn, target.rotation));
}
