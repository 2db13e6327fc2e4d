// A joint's angles, as a twist about the bone and a swing of it, and their everyday limits.
// These guide a sender that must guess at a joint. Viewers use the wider `RangeOfMotion`.
import { MathUtils, Quaternion, Vector3 } from "three";
import { type Bone, BONE_COUNT, BONES } from "./bones";
import { type Pose, RELAXED } from "./pose";

/** Each bone's lowest angles about x, y and z, in radians. */
export const MIN_ANGLES: readonly Vector3[] = BONES.map(
  ({ limits }) => new Vector3(...limits.map(([low]) => MathUtils.degToRad(low))),
);
/** And its highest. */
export const MAX_ANGLES: readonly Vector3[] = BONES.map(
  ({ limits }) => new Vector3(...limits.map(([, high]) => MathUtils.degToRad(high))),
);
/** Which of x, y and z runs along each bone. */
export const TWIST_AXES: readonly number[] = BONES.map((row) => "xyz".indexOf(row.twist_axis));

const imaginary = new Vector3();
const wanted = new Vector3();
const allowed = new Vector3();
const twist = new Quaternion();

/** The twist on the bone's own axis, and the swing's rotation vector on the other two. */
export function anglesOf(bone: Bone, rotation: Quaternion, out: Vector3): Vector3 {
  const axis = TWIST_AXES[bone];
  imaginary.set(rotation.x, rotation.y, rotation.z).multiplyScalar(rotation.w < 0 ? -1 : 1);
  const along = imaginary.getComponent(axis);
  const first = imaginary.getComponent((axis + 1) % 3);
  const second = imaginary.getComponent((axis + 2) % 3);
  const cosine = Math.sqrt(along * along + rotation.w * rotation.w);
  const sine = Math.sqrt(first * first + second * second);
  const sinTwist = cosine > 0 ? along / cosine : 0;
  const cosTwist = cosine > 0 ? Math.abs(rotation.w) / cosine : 1;
  const scale = sine > 0 ? (2 * Math.atan(sine / cosine)) / sine : 0;
  return out
    .setComponent(axis, 2 * Math.atan(sinTwist / cosTwist))
    .setComponent((axis + 1) % 3, scale * (first * cosTwist - second * sinTwist))
    .setComponent((axis + 2) % 3, scale * (second * cosTwist + first * sinTwist));
}

/** The inverse of `anglesOf`. */
export function rotationOf(bone: Bone, angles: Vector3, out: Quaternion): Quaternion {
  const axis = TWIST_AXES[bone];
  twist.setFromAxisAngle(imaginary.set(0, 0, 0).setComponent(axis, 1), angles.getComponent(axis));
  const swing = imaginary.copy(angles).setComponent(axis, 0).length();
  return out.setFromAxisAngle(imaginary.normalize(), swing).multiply(twist);
}

/** Brings every joint inside its limits, leaving those already there untouched. Returns whether any was not. */
export function clampToLimits(pose: Pose): boolean {
  let wasOutside = false;
  for (let bone = 1; bone < BONE_COUNT; bone++) {
    const rotation = pose.rotations[bone];
    if (!rotation.equals(RELAXED[bone]) && clampJoint(bone, rotation)) wasOutside = true;
  }
  return wasOutside;
}

/** The same for one joint. */
export function clampJoint(bone: Bone, rotation: Quaternion): boolean {
  allowed.copy(anglesOf(bone, rotation, wanted)).clamp(MIN_ANGLES[bone], MAX_ANGLES[bone]);
  if (allowed.equals(wanted)) return false;
  rotationOf(bone, allowed, rotation);
  return true;
}
