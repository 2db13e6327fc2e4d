// An avatar's rig and skin, made of rings round an average skeleton's bones.
import { Quaternion, Vector3 } from "three";
import { BODY_BONE_COUNT, HEAD, isUnder, PARENTS, perBone, SPINE, UPPER_CHEST } from "../../src/body/bones";
import { across, Z } from "../../src/body/math";
import { Rig } from "../../src/body/rig";
import { Skeleton } from "../../src/body/skeleton";
import { Capsules } from "../../src/physics/capsules";

export function dummy(): { skeleton: Skeleton; capsules: Capsules } {
  const skeleton = new Skeleton();
  const skin = perBone((bone) => bone, BODY_BONE_COUNT).flatMap((bone) => {
    const along = bone === HEAD ? new Vector3(0, 0.15, 0) : (skeleton.offsets[PARENTS.indexOf(bone)] ?? Z);
    const axis = along.clone().normalize();
    const radius = bone <= UPPER_CHEST ? 0.13 : isUnder(bone, SPINE) ? 0.04 : 0.05;
    return Array.from({ length: 64 }, (_, at) => {
      const point = across(new Vector3(1, 1, 1), axis)
        .setLength(radius)
        .applyAxisAngle(axis, 2.4 * at);
      return { bone, point: point.addScaledVector(along, at / 64).add(skeleton.restPosition(bone)) };
    });
  });
  const rig = new Rig(
    perBone((bone) => {
      const bindPosition = skeleton.restPosition(bone);
      return { offset: skeleton.offsets[bone], bindPosition, bindRotation: new Quaternion() };
    }),
  );
  const positions = Float32Array.from(skin.flatMap(({ point }) => point.toArray()));
  const bones = Uint8Array.from(skin.flatMap(({ bone }) => [bone, 0, 0, 0]));
  return { skeleton, capsules: new Capsules(rig, [{ positions, bones }]) };
}
