// Kavan, Collins, Žára and O'Sullivan, "Geometric Skinning with Approximate Dual Quaternion Blending" (2008).
import { Quaternion, Vector3 } from "three";
import type { RigBone } from "../protocol/geometry";
import { BONE_COUNT } from "./bones";
import { Rigid } from "./math";
import { type WorldTransforms, Skeleton } from "./skeleton";

/** For each bone, a dual quaternion's real and dual part. */
export const PALETTE_LENGTH = 8 * BONE_COUNT;

const shift = new Vector3();
const real = new Quaternion();
const dual = new Quaternion();

export class Rig {
  readonly skeleton: Skeleton;
  /** Where each bone stood when the vertices were recorded. */
  readonly bind: WorldTransforms;
  readonly boneFromBind: Rigid[];

  constructor(bones: readonly RigBone[]) {
    this.skeleton = new Skeleton(bones.map((bone) => new Vector3().copy(bone.offset)));
    this.bind = bones.map(
      ({ bindPosition, bindRotation: { x, y, z, w } }) =>
        new Rigid(new Vector3().copy(bindPosition), new Quaternion(x, y, z, w).normalize()),
    );
    this.boneFromBind = this.bind.map((bind) => bind.inverse());
  }

  /** Writes each bone's move from the bind pose. */
  writePalette(transforms: WorldTransforms, out: Float32Array): void {
    for (let bone = 0; bone < BONE_COUNT; bone++) {
      real.multiplyQuaternions(transforms[bone].rotation, this.boneFromBind[bone].rotation).toArray(out, 8 * bone);
      transforms[bone].apply(shift.copy(this.boneFromBind[bone].position)).multiplyScalar(0.5);
      dual
        .set(shift.x, shift.y, shift.z, 0)
        .multiply(real)
        .toArray(out, 8 * bone + 4);
    }
  }
}
