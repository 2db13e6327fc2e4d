// Which of an avatar's capsules must stay apart, and how deep they are in each other.
import { Line3, Sphere, Vector3 } from "three";
import { type Bone, HEAD, PARENTS, SIDES, UPPER_CHEST } from "../body/bones";
import { turnDegrees } from "../body/math";
import type { Rig } from "../body/rig";
import type { WorldTransforms } from "../body/skeleton";
import { CONTACT_OVERLAP } from "../generated/constants/physics";
import { type Capsule, fitAll, type Skin } from "./capsule-fit";

/** The bones of each arm, and then of each leg. */
export const LIMBS: readonly Bone[][] = [
  ...SIDES.map((side) => [side.shoulder, side.upperArm, side.lowerArm, side.hand]),
  ...SIDES.map((side) => [side.upperLeg, side.lowerLeg, side.foot, side.toes]),
];
const TRUNK = -1;

export class Capsules {
  readonly all: Capsule[];
  /** The capsules that must stay out of each other, as indices into `all`. */
  readonly pairs: [number, number][];
  /** The limb of each of `all`. */
  private readonly limbs: number[];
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
    this.limbs = this.all.map(({ bone }) => limbOf(bone));
    const armsDown = rig.skeleton.tPose();
    for (const { upperArm, sign } of SIDES) armsDown.rotations[upperArm].copy(turnDegrees(0, 0, -90 * sign));
    // What overlaps while they only stand there is how they are built.
    const standing = [rig.skeleton.tPose(), armsDown].map((pose) => rig.skeleton.forwardKinematics(pose));
    for (const transforms of [...standing, rig.bind]) {
      this.place(transforms);
      this.pairs = this.pairs.filter(([a, b]) => this.overlap(a, b) <= CONTACT_OVERLAP);
    }
  }

  /** The deepest overlap of any pair, in metres; zero when all are apart. Each of `LIMBS` has its own in `limbDepths`. */
  penetration(transforms: WorldTransforms, limbDepths?: Float64Array): number {
    this.place(transforms);
    limbDepths?.fill(0);
    let deepest = 0;
    for (const pair of this.pairs) {
      const overlap = this.overlap(pair[0], pair[1]);
      deepest = Math.max(deepest, overlap);
      if (!limbDepths || overlap <= 0) continue;
      for (const capsule of pair) {
        const limb = this.limbs[capsule];
        if (limb !== TRUNK) limbDepths[limb] = Math.max(limbDepths[limb], overlap);
      }
    }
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

/** The trunk and head stay as they were sent: a stray hand must not shove them. */
export function isDynamic(bone: Bone): boolean {
  return bone > HEAD && PARENTS[bone] !== UPPER_CHEST;
}

/** Arms fold and hands clasp, and a thigh lies along a trunk that folds, so those are left to the joint limits. */
function canCollide(a: Bone, b: Bone): boolean {
  const limbs = [limbOf(a), limbOf(b)];
  const arms = limbs.filter((limb) => limb === 0 || limb === 1).length;
  return limbs[0] !== limbs[1] && (limbs.includes(TRUNK) ? arms === 1 : arms < 2);
}

function limbOf(bone: Bone): number {
  return LIMBS.findIndex((limb) => limb.includes(bone));
}
