// Capsules fitted inside one avatar's own shape, and how deep they are in each other.
import { Line3, Sphere, Vector3 } from "three";
import { type Bone, CHEST, HEAD, HIPS, isUnder, JAW, PARENTS, perBone, SIDES, SPINE, UPPER_CHEST } from "../body/bones";
import { quantile } from "../body/math";
import type { Rig } from "../body/rig";
import type { WorldTransforms } from "../body/skeleton";
import {
  BUILT_IN_OVERLAP,
  EXTREMITY_START,
  HAND_LENGTH,
  LIMB_END_MARGIN,
  LIMB_RADIUS_QUANTILE,
  LOWER_LIMB_START,
  MIN_HALF_LENGTH,
  MIN_RADIUS,
  TRUNK_DEPTH_FILL,
  TRUNK_OUTLIERS,
  TRUNK_WIDTH_FILL,
  UPPER_ARM_START,
  UPPER_LEG_START,
} from "../generated/constants/physics";
import type { Surface } from "../protocol/geometry";

type Skin = Pick<Surface, "positions" | "bones">;

export interface Capsule {
  bone: Bone;
  /** In the bone's space. */
  axis: Line3;
  radius: number;
}

export class Capsules {
  readonly all: Capsule[];
  /** The capsules that must stay out of each other, as indices into `all`. */
  readonly pairs: [number, number][];
  private readonly placed: Line3[];
  /** Round each placed capsule. */
  private readonly bounds: Sphere[];

  constructor(rig: Rig, surfaces: readonly Skin[]) {
    this.all = fitAll(rig, surfaces);
    this.placed = this.all.map(() => new Line3());
    this.bounds = this.all.map(({ axis, radius }) => new Sphere(new Vector3(), axis.distance() / 2 + radius));
    this.pairs = this.all
      .flatMap((_, a) => this.all.slice(0, a).map((__, b): [number, number] => [a, b]))
      .filter(([a, b]) => canCollide(this.all[a].bone, this.all[b].bone));
    for (const transforms of [rig.bind, rig.skeleton.forwardKinematics(rig.skeleton.tPose())]) {
      this.place(transforms);
      this.pairs = this.pairs.filter(([a, b]) => this.overlap(a, b) <= BUILT_IN_OVERLAP);
    }
  }

  /** The deepest overlap of any pair, in metres; zero when all are apart. */
  penetration(transforms: WorldTransforms): number {
    this.place(transforms);
    let deepest = 0;
    for (const pair of this.pairs) deepest = Math.max(deepest, this.overlap(pair[0], pair[1]));
    return deepest;
  }

  private place(transforms: WorldTransforms): void {
    this.all.forEach(({ bone, axis }, index) => {
      const placed = this.placed[index].copy(axis);
      transforms[bone].apply(placed.start);
      transforms[bone].apply(placed.end);
      placed.getCenter(this.bounds[index].center);
    });
  }

  private overlap(a: number, b: number): number {
    // Most pairs are so far apart that their spheres tell.
    if (!this.bounds[a].intersectsSphere(this.bounds[b])) return 0;
    return this.all[a].radius + this.all[b].radius - Math.sqrt(this.placed[a].distanceSqToLine3(this.placed[b]));
  }
}

function fitAll(rig: Rig, surfaces: readonly Skin[]): Capsule[] {
  const skins = perBone((): Vector3[] => []);
  for (const { positions, bones } of surfaces) {
    for (let vertex = 0; vertex < positions.length / 3; vertex++) {
      // The jaw has no capsule, and the head's must be the same whether or not an avatar has one.
      const bone = bones[4 * vertex] === JAW ? HEAD : bones[4 * vertex];
      skins[bone].push(rig.boneFromBind[bone].apply(new Vector3().fromArray(positions, 3 * vertex)));
    }
  }
  const { offsets } = rig.skeleton;
  const limb = (bone: Bone, start: number, end: Vector3): Capsule[] =>
    fitLengthwise(bone, new Line3(end.clone().multiplyScalar(start), end), skins[bone]);
  const trunk = [HIPS, SPINE, CHEST, UPPER_CHEST, HEAD].flatMap((bone) => fitCrosswise(bone, skins[bone]));
  const limbs = SIDES.flatMap((side) => [
    ...limb(side.upperArm, UPPER_ARM_START, offsets[side.lowerArm]),
    ...limb(side.lowerArm, LOWER_LIMB_START, offsets[side.hand]),
    ...limb(side.hand, EXTREMITY_START, offsets[side.fingers[2][0]].clone().multiplyScalar(HAND_LENGTH)),
    ...limb(side.upperLeg, UPPER_LEG_START, offsets[side.lowerLeg]),
    ...limb(side.lowerLeg, LOWER_LIMB_START, offsets[side.foot]),
    ...limb(side.foot, EXTREMITY_START, offsets[side.toes]),
  ]);
  return [...trunk, ...limbs];
}

function fitLengthwise(bone: Bone, axis: Line3, skin: Vector3[]): Capsule[] {
  const nearest = new Vector3();
  const isBeside = (point: Vector3): boolean => {
    const along = axis.closestPointToPointParameter(point, true);
    return along >= LIMB_END_MARGIN && along < 1 - LIMB_END_MARGIN;
  };
  const distances = skin
    .filter(isBeside)
    .map((point) => axis.closestPointToPoint(point, true, nearest).distanceTo(point));
  const radius = quantile(distances, LIMB_RADIUS_QUANTILE);
  return radius === undefined ? [] : [{ bone, axis, radius: Math.max(radius, MIN_RADIUS) }];
}

/** The trunk is wider than it is deep, so its capsules lie across it. */
function fitCrosswise(bone: Bone, skin: Vector3[]): Capsule[] {
  if (skin.length === 0) return [];
  const coordinates = [0, 1, 2].map((axis) => skin.map((point) => point.getComponent(axis)));
  const corner = (share: number): Vector3 => new Vector3(...coordinates.map((values) => quantile(values, share)));
  const low = corner(TRUNK_OUTLIERS);
  const high = corner(1 - TRUNK_OUTLIERS);
  const centre = low.clone().lerp(high, 0.5);
  const halfSize = high.clone().sub(low).divideScalar(2);
  const radius = Math.max(TRUNK_DEPTH_FILL * Math.min(halfSize.z, halfSize.x), MIN_RADIUS);
  const halfAxis = new Vector3(Math.max(TRUNK_WIDTH_FILL * halfSize.x - radius, MIN_HALF_LENGTH), 0, 0);
  return [{ bone, axis: new Line3(centre.clone().sub(halfAxis), centre.add(halfAxis)), radius }];
}

/** Limbs meet the trunk and each other. Within a limb or the trunk, the joint limits are enough. */
function canCollide(a: Bone, b: Bone): boolean {
  return limbOf(a) !== limbOf(b) && !isLap(a, b) && !isLap(b, a);
}

function limbOf(bone: Bone): Bone | undefined {
  return SIDES.flatMap((side) => [side.upperArm, side.upperLeg]).find((root) => isUnder(bone, root));
}

function isLap(thigh: Bone, belly: Bone): boolean {
  return PARENTS[thigh] === HIPS && (belly === HIPS || belly === SPINE);
}
