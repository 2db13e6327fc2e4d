// Keeps a received pose human: inside its joint limits, above the floor, and out of itself.
// Driving a ragdoll with motors makes all motion lag. Here a valid pose passes untouched, and the solver runs only
// while capsules overlap by more than a touch.
import { MathUtils, Quaternion, Vector3 } from "three";
import { BODY_BONE_COUNT, HIPS, perBone, SIDES } from "../body/bones";
import { anglesOf, MAX_ANGLES, MIN_ANGLES, rotationOf } from "../body/limits";
import { Pose } from "../body/pose";
import type { RangeOfMotion } from "../body/range-of-motion";
import { LONGEST_GAP } from "../generated/constants/pose_codec";
import { newWorldTransforms, type Skeleton } from "../body/skeleton";
import type { Seconds } from "../clock";
import {
  BISECTIONS,
  CLASPED,
  CLEARED_OVERLAP,
  CONTACT_OVERLAP,
  OVERLAP_TOLERANCE,
  SOLVER_STEPS,
  TELEPORT_DISTANCE,
  WARM_START,
  UNCLASPED,
} from "../generated/constants/physics";
import { type Capsules, isDynamic, LIMBS } from "./capsules";
import type { Ragdoll } from "./ragdoll";

/** Rapier is large, so it is passed in once it has been loaded. */
export type Solver = typeof Ragdoll;

const DYNAMIC_BONES = LIMBS.flat().filter(isDynamic);

const ARM_BONES = SIDES.flatMap(({ upperArm, lowerArm, hand }) => [upperArm, lowerArm, hand]);
const overlapping = new Pose();
const sent = new Pose();
const apart = new Pose();
const clear = new Pose();
const between = new Pose();
const transforms = newWorldTransforms(BODY_BONE_COUNT);
const asSent = newWorldTransforms(BODY_BONE_COUNT);
const turn = new Quaternion();
const depths = new Float64Array(LIMBS.length);
const sentAngles = perBone(() => new Vector3(), BODY_BONE_COUNT);
const wanted = new Vector3();
const allowed = new Vector3();
const low = new Vector3();
const high = new Vector3();

export class Physics {
  private ragdoll: Ragdoll | undefined;
  private lastTime: Seconds = 0;
  private readonly lastGood: Pose;
  private readonly correction = perBone(() => new Quaternion(), BODY_BONE_COUNT);
  private hasCorrection = false;

  constructor(
    private readonly skeleton: Skeleton,
    private readonly range: RangeOfMotion,
    private readonly capsules: () => Capsules,
  ) {
    this.lastGood = skeleton.tPose();
  }

  /** Corrects a pose in place; with no solver, overlaps are left. Returns the furthest that a joint moved, in metres. */
  handlePose(time: Seconds, pose: Pose, solver?: Solver): number {
    const isContinuous =
      Math.abs(time - this.lastTime) <= LONGEST_GAP && pose.hips.distanceTo(this.lastGood.hips) <= TELEPORT_DISTANCE;
    this.lastTime = time;
    this.hasCorrection &&= isContinuous;
    sent.copy(pose);
    const wasOutside = this.range.clamp(pose);
    const overlaps = solver !== undefined && this.penetration(pose, depths) > CONTACT_OVERLAP;
    if (overlaps) {
      this.ragdoll ??= new solver(this.skeleton, this.capsules());
      const [left, right] = SIDES.map(({ hand }) => transforms[hand].position);
      const clasp = 1 - MathUtils.smoothstep(left.distanceTo(right), CLASPED, UNCLASPED);
      overlapping.copy(pose);
      this.separate(pose, this.ragdoll);
      this.takeShare(pose);
      // On a body that is broader than its wearer's, clasped hands could only leave the trunk by parting.
      for (const bone of clasp > 0 ? ARM_BONES : []) {
        pose.rotations[bone].slerp(overlapping.rotations[bone], clasp);
        this.range.clampJoint(bone, pose);
      }
    }
    // Without the solver a pose may overlap itself, and is nothing to fall back on.
    if (solver) this.lastGood.copy(overlaps ? apart : pose);
    this.hasCorrection = overlaps;

    if (overlaps || !solver) this.skeleton.forwardKinematics(pose, transforms);
    const lift = Math.max(0, -this.skeleton.floorClearance(transforms));
    pose.hips.y += lift;
    this.lastGood.hips.copy(pose.hips);
    if (!wasOutside && !overlaps) return lift;
    sent.hips.y -= lift;
    return this.skeleton
      .forwardKinematics(sent, asSent)
      .reduce((furthest, { position }, bone) => Math.max(furthest, position.distanceTo(transforms[bone].position)), 0);
  }

  /** The deepest overlap between parts of the body, in metres. */
  penetration(pose: Pose, limbDepths?: Float64Array): number {
    return this.capsules().penetration(this.skeleton.forwardKinematics(pose, transforms), limbDepths);
  }

  dispose(): void {
    this.ragdoll?.dispose();
    this.ragdoll = undefined;
  }

  /** Makes `apart` the nearest pose to `target` in which nothing overlaps. */
  private separate(target: Pose, ragdoll: Ragdoll): void {
    // At the origin, where Rapier's floats are finest.
    apart.copy(target).hips.set(0, 0, 0);
    for (const bone of DYNAMIC_BONES) {
      anglesOf(bone, target.rotations[bone], sentAngles[bone]);
      if (this.hasCorrection) apart.rotations[bone].multiply(shareOf(this.correction[bone], WARM_START, turn));
    }
    this.restrain(apart);
    let depth = this.penetration(apart);
    for (let step = 0; step < SOLVER_STEPS && depth > OVERLAP_TOLERANCE; step++) {
      ragdoll.pushApart(apart, transforms);
      this.restrain(apart);
      depth = this.penetration(apart);
    }
    if (depth > CONTACT_OVERLAP) this.bisect(apart);
    apart.hips.copy(target.hips);
    this.correction.forEach((next, bone) => next.copy(target.rotations[bone]).invert().multiply(apart.rotations[bone]));
  }

  /** Each limb goes the further toward `apart` the deeper it was, so that a touch stays a touch. */
  private takeShare(pose: Pose): void {
    LIMBS.forEach((bones, limb) => {
      if (depths[limb] <= CONTACT_OVERLAP) return;
      const share = MathUtils.smoothstep(depths[limb], CONTACT_OVERLAP, CLEARED_OVERLAP);
      for (const bone of bones) {
        pose.rotations[bone].slerp(apart.rotations[bone], share);
        this.range.clampJoint(bone, pose);
      }
    });
    if (this.penetration(pose) > CLEARED_OVERLAP) pose.copy(apart);
  }

  /** The solver may bend a joint as far as is ordinary, or as far as it was sent, and no further. */
  private restrain(pose: Pose): void {
    for (const bone of DYNAMIC_BONES) {
      low.copy(MIN_ANGLES[bone]).min(sentAngles[bone]);
      high.copy(MAX_ANGLES[bone]).max(sentAngles[bone]);
      allowed.copy(anglesOf(bone, pose.rotations[bone], wanted)).clamp(low, high);
      if (!this.range.clampAngles(bone, allowed, pose).equals(wanted)) rotationOf(bone, allowed, pose.rotations[bone]);
    }
  }

  /** Goes as far from the last good pose toward this one as stays clear. */
  private bisect(pose: Pose): void {
    // Where the body stands and faces has no part in an overlap.
    clear.copy(this.lastGood).rotations[HIPS].copy(pose.rotations[HIPS]);
    for (let bisection = 0; bisection < BISECTIONS; bisection++) {
      this.range.clamp(between.mix([clear, pose], [0.5, 0.5]));
      if (this.penetration(between) > CONTACT_OVERLAP) pose.copy(between);
      else clear.copy(between);
    }
    pose.copy(clear);
  }
}

/** A normalised linear blend from no turn, the shorter way round. */
function shareOf({ x, y, z, w }: Quaternion, share: number, out: Quaternion): Quaternion {
  const weight = w < 0 ? -share : share;
  return out.set(weight * x, weight * y, weight * z, 1 - share + weight * w).normalize();
}
