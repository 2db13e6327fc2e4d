// A body's proportions, and forward kinematics.
import { Vector3 } from "three";
import { LONGEST_NOD } from "../generated/constants/head";
import { BODY_BONE_COUNT, type Bone, BONE_COUNT, BONES, HEAD, HIPS, PARENTS, perBone, SIDES } from "./bones";
import { heading, Rigid, Y } from "./math";
import { Pose } from "./pose";

/** Where each bone is, in the person's own space. It may stop after the trunk and limbs. */
export type WorldTransforms = Rigid[];

export function newWorldTransforms(count = BONE_COUNT): WorldTransforms {
  return perBone(() => new Rigid(), count);
}

/** Bones in a T-pose, palms down, feet on the floor. In that pose every bone has the world's axes. */
export class Skeleton {
  /** How far above the floor each joint of the trunk and limbs must stay. */
  private readonly depths: number[];

  /** Each bone's origin from its parent's, and the hips' from the floor. The default is an average person's. */
  constructor(readonly offsets: Vector3[] = BONES.map(({ offset }) => new Vector3(...offset))) {
    const feet = SIDES.flatMap((side) => [side.foot, side.toes]);
    // Other joints lie about half as deep in the flesh as an ankle does.
    const flesh = Math.min(this.restPosition(SIDES[0].foot).y, 0.08) / 2;
    this.depths = perBone((bone) => (feet.includes(bone) ? this.restPosition(bone).y : flesh), BODY_BONE_COUNT);
  }

  forwardKinematics(pose: Pose, out: WorldTransforms = newWorldTransforms()): WorldTransforms {
    out[HIPS].position.copy(pose.hips);
    out[HIPS].rotation.copy(pose.rotations[HIPS]);
    for (let bone = 1; bone < out.length; bone++) {
      const parent = out[PARENTS[bone]];
      parent.apply(out[bone].position.copy(this.offsets[bone]));
      out[bone].rotation.multiplyQuaternions(parent.rotation, pose.rotations[bone]);
    }
    return out;
  }

  tPose(): Pose {
    const pose = new Pose();
    pose.hips.copy(this.offsets[HIPS]);
    for (const rotation of pose.rotations) rotation.identity();
    return pose;
  }

  /** A bone's origin in the T-pose. */
  restPosition(bone: Bone): Vector3 {
    return bone === HIPS ? this.offsets[HIPS].clone() : this.restPosition(PARENTS[bone]).add(this.offsets[bone]);
  }

  /** Between the eyes, in the head's space. */
  eyes(): Vector3 {
    return this.offsets[SIDES[0].eye].clone().lerp(this.offsets[SIDES[1].eye], 0.5);
  }

  /** The head's joint under a headset. A large head nods only as far as a person's, or a nod would lift the body. */
  headUnder(eyes: Rigid): Vector3 {
    const nodding = this.eyes().clampLength(0, LONGEST_NOD);
    const level = this.eyes().sub(nodding).applyAxisAngle(Y, heading(eyes.rotation));
    return eyes.apply(nodding.negate()).sub(level);
  }

  eyeHeight(): number {
    return this.restPosition(HEAD).y + this.eyes().y;
  }

  /** From hip joint to ankle. */
  legLength(): number {
    return this.offsets[SIDES[0].lowerLeg].length() + this.offsets[SIDES[0].foot].length();
  }

  /** How far the lower sole, or any part that is lower, is above the floor; negative when it is through it. */
  floorClearance(transforms: WorldTransforms): number {
    return this.depths.reduce((least, depth, bone) => Math.min(least, transforms[bone].position.y - depth), Infinity);
  }
}
