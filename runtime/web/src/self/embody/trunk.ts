// The trunk that hangs from a tracked head. After Parger, Mueller, Schmalstieg and Steinberger, "Human Upper-Body
// Inverse Kinematics for Increased Embodiment in Consumer-Grade Virtual Reality" (2018): the hands tell the way that
// the chest faces, and the head's height how far it leans.
import { type Quaternion, Vector3 } from "three";
import { type Bone, CHEST, HEAD, HIPS, NECK, SPINE, UPPER_CHEST } from "../../body/bones";
import { anglesOf, clampJoint } from "../../body/limits";
import { clamp, ease, heading, relativeTo, type Rigid, smoothstep, turnAbout, wrapped, yaw } from "../../body/math";
import type { Pose } from "../../body/pose";
import { newLocated, type Skeleton } from "../../body/skeleton";
import type { Seconds } from "../../clock";
import type { Headset } from "../drive";

/** Radians that the head may turn before the body has to follow. */
const FURTHEST_GLANCE = 0.9;

const located = newLocated(HEAD + 1);

/** The way that the body faces, from the way it faced before. It follows sooner while it walks. */
export function follow(before: number | undefined, elapsed: Seconds, headset: Headset, speed: number): number {
  const looking = heading(headset.eyes.rotation);
  const [left, right] = headset.hands;
  let wanted = looking;
  if (left && right) {
    const leftward = left.wrist.position.clone().sub(right.wrist.position).applyQuaternion(yaw(-looking));
    // Hands that are close together or crossed say nothing, and nor do those that swing with each step.
    const belief = 0.5 * smoothstep(0.1, 0.45, leftward.x) * smoothstep(0.8, 0.3, speed);
    wanted += belief * Math.atan2(-leftward.z, leftward.x);
  }
  const from = before ?? looking;
  const off = wrapped(wanted - from);
  const urge = Math.min(0.15 + smoothstep(0.2, 0.8, Math.abs(off)) + speed, 1.5);
  return looking + clamp(wrapped(from + off * ease(elapsed * urge, 0.25) - looking), -FURTHEST_GLANCE, FURTHEST_GLANCE);
}

/** The rotations of the hips and of the chest, which no headset sees. */
export function guess(skeleton: Skeleton, head: Rigid, facing: number, hipsTurn: number): Quaternion[] {
  const crouch = Math.max(0, 1 - head.position.y / skeleton.restPosition(HEAD).y);
  const glance = wrapped(heading(head.rotation) - facing);
  const tilt = anglesOf(HEAD, yaw(-facing - glance).multiply(head.rotation), new Vector3());
  const lean = new Vector3(Math.min(1.6 * crouch, 0.7) + (0.2 + crouch) * tilt.x, 0, 0.3 * tilt.z);
  const leaning = (share: number): Quaternion => turnAbout(lean.clone().normalize(), lean.length() * share);
  return [
    yaw(facing).multiply(leaning(0.4)).multiply(yaw(hipsTurn)),
    yaw(facing + 0.25 * glance + 0.3 * hipsTurn).multiply(leaning(1)),
  ];
}

/** Bends the spine and the neck evenly, and moves the hips so that the head is exactly where it is tracked. */
export function hang(skeleton: Skeleton, pose: Pose, head: Rigid, [hips, chest]: Quaternion[]): void {
  const parent = pose.rotations[HIPS].copy(hips).clone();
  const steps: [Bone, Quaternion, number][] = [
    [SPINE, chest, 0.4],
    [CHEST, chest, 0.55],
    [UPPER_CHEST, chest, 1],
    [NECK, head.rotation, 0.5],
    [HEAD, head.rotation, 1],
  ];
  for (const [bone, goal, share] of steps) {
    clampJoint(bone, pose.rotations[bone].identity().slerp(relativeTo(parent, goal), share));
    parent.multiply(pose.rotations[bone]);
  }
  pose.hips.add(head.position.clone().sub(skeleton.locate(pose, located)[HEAD].position));
}
