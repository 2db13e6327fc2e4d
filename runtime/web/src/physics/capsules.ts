// Capsules fitted inside one avatar's own shape, and how deep they are in each other.
import { Line3, Vector3 } from "three";
import { type Bone, CHEST, HEAD, HIPS, isUnder, PARENTS, perBone, SIDES, SPINE, UPPER_CHEST } from "../body/bones";
import { quantile } from "../body/math";
import type { Rig } from "../body/rig";
import type { Located } from "../body/skeleton";
import type { Surface } from "../protocol/geometry";

/** A capsule is as thick as this share of its skin is near. Flesh and cloth give, so it errs inward. */
const SNUGNESS = 0.2;
const THINNEST = 0.01;
/** Metres. What overlaps by more as the person stood for their scan, or in a T-pose, is how they are built. */
const BUILT_IN_OVERLAP = 0.02;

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
  /** Of each placed capsule's bounding sphere. */
  private readonly centres: Vector3[];
  private readonly reaches: number[];

  constructor(rig: Rig, surfaces: readonly Skin[]) {
    this.all = fit(rig, surfaces);
    this.placed = this.all.map(() => new Line3());
    this.centres = this.all.map(() => new Vector3());
    this.reaches = this.all.map(({ axis, radius }) => axis.distance() / 2 + radius);
    this.pairs = this.all
      .flatMap((_, a) => this.all.slice(0, a).map((__, b): [number, number] => [a, b]))
      .filter(([a, b]) => canMeet(this.all[a].bone, this.all[b].bone));
    for (const located of [rig.bind, rig.skeleton.locate(rig.skeleton.tPose())]) {
      this.place(located);
      this.pairs = this.pairs.filter(([a, b]) => this.overlap(a, b) <= BUILT_IN_OVERLAP);
    }
  }

  /** The deepest overlap of any pair, in metres; zero when all are apart. */
  penetration(located: Located): number {
    this.place(located);
    let deepest = 0;
    for (const pair of this.pairs) deepest = Math.max(deepest, this.overlap(pair[0], pair[1]));
    return deepest;
  }

  private place(located: Located): void {
    this.all.forEach(({ bone, axis }, index) => {
      const placed = this.placed[index].copy(axis);
      located[bone].apply(placed.start);
      located[bone].apply(placed.end);
      placed.getCenter(this.centres[index]);
    });
  }

  private overlap(a: number, b: number): number {
    // Most pairs are so far apart that their spheres tell.
    if (this.centres[a].distanceToSquared(this.centres[b]) > (this.reaches[a] + this.reaches[b]) ** 2) return 0;
    return this.all[a].radius + this.all[b].radius - Math.sqrt(this.placed[a].distanceSqToLine3(this.placed[b]));
  }
}

function fit(rig: Rig, surfaces: readonly Skin[]): Capsule[] {
  const skins = perBone((): Vector3[] => []);
  for (const { positions, bones } of surfaces) {
    for (let vertex = 0; vertex < positions.length / 3; vertex++) {
      const bone = bones[4 * vertex];
      skins[bone].push(rig.boneFromBind[bone].apply(new Vector3().fromArray(positions, 3 * vertex)));
    }
  }
  const { offsets } = rig.skeleton;
  const limb = (bone: Bone, from: number, end: Vector3): Capsule[] =>
    lengthwise(bone, new Line3(end.clone().multiplyScalar(from), end), skins[bone]);
  const trunk = [HIPS, SPINE, CHEST, UPPER_CHEST, HEAD].flatMap((bone) => crosswise(bone, skins[bone]));
  // An upper arm and a thigh start inside the trunk, so their capsules start further out.
  const limbs = SIDES.flatMap((side) => [
    ...limb(side.upperArm, 0.6, offsets[side.lowerArm]),
    ...limb(side.lowerArm, 0.1, offsets[side.hand]),
    ...limb(side.hand, 0.3, offsets[side.fingers[2][0]].clone().multiplyScalar(1.3)),
    ...limb(side.upperLeg, 0.45, offsets[side.lowerLeg]),
    ...limb(side.lowerLeg, 0.1, offsets[side.foot]),
    ...limb(side.foot, 0.3, offsets[side.toes]),
  ]);
  return [...trunk, ...limbs];
}

function lengthwise(bone: Bone, axis: Line3, skin: Vector3[]): Capsule[] {
  const nearest = new Vector3();
  const distances = skin
    .filter((point) => Math.abs(axis.closestPointToPointParameter(point, true) - 0.5) < 0.49)
    .map((point) => axis.closestPointToPoint(point, true, nearest).distanceTo(point));
  const radius = quantile(distances, SNUGNESS);
  return radius === undefined ? [] : [{ bone, axis, radius: Math.max(radius, THINNEST) }];
}

/** The trunk is wider than it is deep, so its capsules lie across it. */
function crosswise(bone: Bone, skin: Vector3[]): Capsule[] {
  if (skin.length === 0) return [];
  const coordinates = [0, 1, 2].map((axis) => skin.map((point) => point.getComponent(axis)));
  const [low, high] = [0.04, 0.96].map((share) => new Vector3(...coordinates.map((values) => quantile(values, share))));
  const [centre, half] = [low.clone().lerp(high, 0.5), high.clone().sub(low).divideScalar(2)];
  const radius = Math.max(0.9 * Math.min(half.z, half.x), THINNEST);
  const reach = new Vector3(Math.max(0.88 * half.x - radius, 0.001), 0, 0);
  return [{ bone, axis: new Line3(centre.clone().sub(reach), centre.add(reach)), radius }];
}

/** Limbs meet the trunk and each other. Within a limb or the trunk, the joint limits are enough. */
function canMeet(a: Bone, b: Bone): boolean {
  return limbOf(a) !== limbOf(b) && !isLap(a, b) && !isLap(b, a);
}

function limbOf(bone: Bone): Bone | undefined {
  return SIDES.flatMap((side) => [side.upperArm, side.upperLeg]).find((root) => isUnder(bone, root));
}

function isLap(thigh: Bone, belly: Bone): boolean {
  return PARENTS[thigh] === HIPS && (belly === HIPS || belly === SPINE);
}
