// An avatar's spring bones, as avatar.fbs describes them.
import { Vector3 } from "three";
import { BONE_COUNT } from "../body/bones";
import type * as wire from "../generated/bodycast";
import {
  LARGEST_SPRING_VALUE,
  MAX_SPRING_COLLIDERS,
  MAX_SPRING_CONTACTS,
  MAX_SPRING_JOINTS,
} from "../generated/constants/springs";
import { WireError } from "./bytes";
import { requireWithin } from "./manifest";

export interface SpringJoint {
  bone: number;
  parent: number | null;
  head: Vector3;
  tail: Vector3;
  stiffness: number;
  drag: number;
  gravity: Vector3;
  radius: number;
  center: number | null;
  colliders: number[];
}

export interface SpringCollider {
  bone: number;
  start: Vector3;
  end: Vector3;
  radius: number;
}

export interface Springs {
  joints: SpringJoint[];
  colliders: SpringCollider[];
}

/** Four of each a vertex. The weights are in 255ths. */
export interface SpringInfluences {
  joints: Uint16Array;
  weights: Uint8Array;
}

export function readSprings(stored: wire.Springs | null): Springs {
  if (!stored) return { joints: [], colliders: [] };
  requireWithin(stored.jointsLength(), MAX_SPRING_JOINTS, "spring joints");
  requireWithin(stored.collidersLength(), MAX_SPRING_COLLIDERS, "spring colliders");
  let contacts = 0;
  for (let at = 0; at < stored.jointsLength(); at++) contacts += stored.joints(at)?.collidersLength() ?? 0;
  requireWithin(contacts, MAX_SPRING_CONTACTS, "pairs of a spring joint and a collider");
  const { joints, colliders } = stored.unpack();
  return {
    joints: joints.map((joint, index) => readJoint(joint, index, colliders.length)),
    colliders: colliders.map(({ bone, start, end, radius }) => {
      check(bone < BONE_COUNT && isSane(radius));
      return { bone, start: vectorOf(start), end: vectorOf(end), radius };
    }),
  };
}

/** `stored` has twelve bytes a vertex. */
export function readSpringInfluences(stored: Uint8Array, jointCount: number): SpringInfluences {
  const joints = new Uint16Array(stored.length / 3);
  const weights = new Uint8Array(stored.length / 3);
  for (let slot = 0; slot < joints.length; slot++) {
    const low = 12 * (slot >> 2) + (slot & 3);
    joints[slot] = stored[low] | (stored[low + 4] << 8);
    weights[slot] = stored[low + 8];
  }
  check(joints.every((joint) => joint < jointCount));
  return { joints, weights };
}

function readJoint(joint: wire.SpringJointT, index: number, colliderCount: number): SpringJoint {
  const { bone, parent, stiffness, drag, radius, center, colliders } = joint;
  check(bone < BONE_COUNT && (center ?? 0) < BONE_COUNT && (parent ?? -1) < index);
  check(isSane(stiffness) && isSane(radius) && drag >= 0 && drag <= 1);
  check(colliders.every((collider) => collider < colliderCount));
  const [head, tail, gravity] = [joint.head, joint.tail, joint.gravity].map(vectorOf);
  return { bone, parent, head, tail, stiffness, drag, gravity, radius, center, colliders };
}

function vectorOf(stored: wire.Vec3T | null): Vector3 {
  check(stored !== null && isSane(Math.hypot(stored.x, stored.y, stored.z)));
  return new Vector3().copy(stored);
}

function isSane(value: number): boolean {
  return value >= 0 && value <= LARGEST_SPRING_VALUE;
}

function check(isSound: boolean): asserts isSound {
  if (!isSound) throw new WireError("it is damaged at its spring bones");
}
