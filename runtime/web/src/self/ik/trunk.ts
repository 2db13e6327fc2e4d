// The trunk that hangs from a tracked head. After Parger, Mueller, Schmalstieg and Steinberger, "Human Upper-Body
// Inverse Kinematics for Increased Embodiment in Consumer-Grade Virtual Reality" (2018): the hands tell the way that
// the chest faces, and the head's height how far it leans.
import { type Quaternion, Vector3 } from "three";
import { CHEST, HEAD, HIPS, isUnder, NECK, SPINE, UPPER_CHEST } from "../../body/bones";
import { anglesOf, clampJoint } from "../../body/limits";
import { clamp, ease, heading, ramp, relativeTo, type Rigid, turnAbout, wrapped, yaw } from "../../body/math";
import type { Pose } from "../../body/pose";
import { newWorldTransforms, type Skeleton } from "../../body/skeleton";
import type { Seconds } from "../../clock";
import * as ik from "../../generated/constants/ik";
import type { Headset } from "../local-input";

/** In the person's own space. */
export interface Trunk {
  hips: Quaternion;
  chest: Quaternion;
}

const world = newWorldTransforms(HEAD + 1);

/** The way that the body faces, from the way it faced before. It follows sooner while it walks. */
export function follow(before: number | undefined, elapsed: Seconds, headset: Headset, speed: number): number {
  const looking = heading(headset.eyes.rotation);
  const [left, right] = headset.hands;
  let wanted = looking;
  if (left && right) {
    const leftward = left.wrist.position.clone().sub(right.wrist.position).applyQuaternion(yaw(-looking));
    const weight = ik.HANDS_WEIGHT * ramp(ik.HANDS_APART_RAMP, leftward.x) * ramp(ik.HANDS_SPEED_RAMP, speed);
    wanted += weight * Math.atan2(-leftward.z, leftward.x);
  }
  const from = before ?? looking;
  const error = wrapped(wanted - from);
  const rate = Math.min(ik.SLOWEST_FOLLOW_RATE + ramp(ik.FOLLOW_RAMP, Math.abs(error)) + speed, ik.FASTEST_FOLLOW_RATE);
  const followed = from + error * ease(elapsed * rate, ik.FOLLOW_LAG);
  return looking + clamp(wrapped(followed - looking), -ik.FURTHEST_HEAD_TURN, ik.FURTHEST_HEAD_TURN);
}

/** No headset sees the trunk. */
export function estimate(skeleton: Skeleton, head: Rigid, facing: number, hipsTurn: number): Trunk {
  const crouch = Math.max(0, 1 - head.position.y / skeleton.restPosition(HEAD).y);
  const headTurn = wrapped(heading(head.rotation) - facing);
  const tilt = anglesOf(HEAD, yaw(-facing - headTurn).multiply(head.rotation), new Vector3());
  const forward = Math.min(ik.CROUCH_LEAN * crouch, ik.MOST_CROUCH_LEAN) + (ik.NOD_LEAN + crouch) * tilt.x;
  const lean = new Vector3(forward, 0, ik.ROLL_LEAN * tilt.z);
  const leaning = (share: number): Quaternion => turnAbout(lean.clone().normalize(), lean.length() * share);
  const chestFacing = facing + ik.CHEST_WITH_HEAD * headTurn + ik.CHEST_WITH_HIPS * hipsTurn;
  return {
    hips: yaw(facing).multiply(leaning(ik.HIPS_LEAN)).multiply(yaw(hipsTurn)),
    chest: yaw(chestFacing).multiply(leaning(1)),
  };
}

/** Bends the spine and the neck evenly, and moves the hips so that the head is exactly where it is tracked. */
export function hang(skeleton: Skeleton, pose: Pose, head: Rigid, { hips, chest }: Trunk): void {
  const parent = pose.rotations[HIPS].copy(hips).clone();
  [SPINE, CHEST, UPPER_CHEST, NECK, HEAD].forEach((bone, index) => {
    const goal = isUnder(bone, NECK) ? head.rotation : chest;
    clampJoint(bone, pose.rotations[bone].identity().slerp(relativeTo(parent, goal), ik.SPINE_SHARES[index]));
    parent.multiply(pose.rotations[bone]);
  });
  pose.hips.add(head.position.clone().sub(skeleton.forwardKinematics(pose, world)[HEAD].position));
}
