// Capsules fitted inside one avatar's own shape.
// A person's motion must fit the avatar that they wear, so none is so large that it keeps an arm from hanging or from
// reaching round the trunk.
import { Line3, Vector3 } from "three";
import { type Bone, CHEST, HEAD, HIPS, isUnder, JAW, perBone, SIDES, SPINE, UPPER_CHEST } from "../body/bones";
import { quantile } from "../body/math";
import type { Rig } from "../body/rig";
import {
  DEEPEST_TRUNK,
  EXTREMITY_START,
  HAND_LENGTH,
  HANGING_OVERLAP,
  LIMB_END_MARGIN,
  LIMB_RADIUS_QUANTILE,
  LOWER_LIMB_START,
  MIN_HALF_LENGTH,
  MIN_RADIUS,
  THICKEST_LIMB,
  TRUNK_DEPTH_FILL,
  TRUNK_OUTLIERS,
  TRUNK_WIDTH_FILL,
  UPPER_ARM_START,
  UPPER_LEG_START,
} from "../generated/constants/physics";
import type { Surface } from "../protocol/geometry";

export type Skin = Pick<Surface, "positions" | "bones">;

export interface Capsule {
  bone: Bone;
  /** In the bone's space. */
  axis: Line3;
  radius: number;
}

/** The trunk's and the head's come first. */
export function fitAll(rig: Rig, surfaces: readonly Skin[]): Capsule[] {
  const skins = perBone((): Vector3[] => []);
  for (const { positions, bones } of surfaces) {
    for (let vertex = 0; vertex < positions.length / 3; vertex++) {
      // The jaw has no capsule, and the head's must be the same whether or not an avatar has one.
      const bone = bones[4 * vertex] === JAW ? HEAD : bones[4 * vertex];
      skins[bone].push(rig.boneFromBind[bone].apply(new Vector3().fromArray(positions, 3 * vertex)));
    }
  }
  const { skeleton } = rig;
  const { offsets } = skeleton;
  const armLength = offsets[SIDES[0].lowerArm].length() + offsets[SIDES[0].hand].length();
  const limb = (bone: Bone, start: number, end: Vector3): Capsule[] => {
    const length = isUnder(bone, SPINE) ? armLength : skeleton.legLength();
    return fitLengthwise(bone, new Line3(end.clone().multiplyScalar(start), end), skins[bone], THICKEST_LIMB * length);
  };
  const limbs = SIDES.flatMap((side) => [
    ...limb(side.upperArm, UPPER_ARM_START, offsets[side.lowerArm]),
    ...limb(side.lowerArm, LOWER_LIMB_START, offsets[side.hand]),
    ...limb(side.hand, EXTREMITY_START, offsets[side.fingers[2][0]].clone().multiplyScalar(HAND_LENGTH)),
    ...limb(side.upperLeg, UPPER_LEG_START, offsets[side.lowerLeg]),
    ...limb(side.lowerLeg, LOWER_LIMB_START, offsets[side.foot]),
    ...limb(side.foot, EXTREMITY_START, offsets[side.toes]),
  ]);

  const armRadius = Math.max(0, ...limbs.filter(({ bone }) => isUnder(bone, SPINE)).map(({ radius }) => radius));
  const halfWidth = skeleton.restPosition(SIDES[0].upperArm).x - armRadius + HANGING_OVERLAP;
  const trunk = [HIPS, SPINE, CHEST, UPPER_CHEST, HEAD].flatMap((bone) =>
    fitCrosswise(bone, skins[bone], halfWidth, DEEPEST_TRUNK * armLength),
  );
  return [...trunk, ...limbs];
}

function fitLengthwise(bone: Bone, axis: Line3, skin: Vector3[], maxRadius: number): Capsule[] {
  const nearest = new Vector3();
  const isBeside = (point: Vector3): boolean => {
    const along = axis.closestPointToPointParameter(point, true);
    return along >= LIMB_END_MARGIN && along < 1 - LIMB_END_MARGIN;
  };
  const distances = skin
    .filter(isBeside)
    .map((point) => axis.closestPointToPoint(point, true, nearest).distanceTo(point));
  const radius = quantile(distances, LIMB_RADIUS_QUANTILE);
  return radius === undefined ? [] : [{ bone, axis, radius: Math.max(Math.min(radius, maxRadius), MIN_RADIUS) }];
}

/** It lies across a chest, and from front to back in a head or a round belly. */
function fitCrosswise(bone: Bone, skin: Vector3[], maxHalfWidth: number, maxHalfDepth: number): Capsule[] {
  if (skin.length === 0) return [];
  const coordinates = [0, 1, 2].map((axis) => skin.map((point) => point.getComponent(axis)));
  const corner = (share: number): Vector3 => new Vector3(...coordinates.map((values) => quantile(values, share)));
  const low = corner(TRUNK_OUTLIERS);
  const high = corner(1 - TRUNK_OUTLIERS);
  const centre = low.clone().lerp(high, 0.5);
  const halfWidth = Math.min((TRUNK_WIDTH_FILL * (high.x - low.x)) / 2, maxHalfWidth);
  const halfDepth = Math.min((TRUNK_DEPTH_FILL * (high.z - low.z)) / 2, maxHalfDepth);
  const radius = Math.max(Math.min(halfWidth, halfDepth), MIN_RADIUS);
  const halfLength = Math.max(Math.max(halfWidth, halfDepth) - radius, MIN_HALF_LENGTH);
  const halfAxis = new Vector3().setComponent(halfWidth >= halfDepth ? 0 : 2, halfLength);
  return [{ bone, axis: new Line3(centre.clone().sub(halfAxis), centre.add(halfAxis)), radius }];
}
