// Keeps a received pose human: inside its joint limits, above the floor, and out of itself.
// Driving a ragdoll with motors makes all motion lag. Here a valid pose passes untouched, and the solver runs only
// while capsules overlap.
import { Quaternion } from "three";
import { BODY_BONE_COUNT, HIPS, perBone } from "../body/bones";
import { clampToLimits } from "../body/limits";
import { Pose } from "../body/pose";
import { LONGEST_GAP } from "../generated/constants/pose_codec";
import { newWorldTransforms, type Skeleton } from "../body/skeleton";
import type { Seconds } from "../clock";
import {
  BISECTIONS,
  MAX_OVERLAP,
  OVERLAP_TOLERANCE,
  SOLVER_STEPS,
  TELEPORT_DISTANCE,
  WARM_START,
} from "../generated/constants/physics";
import type { Capsules } from "./capsules";
import type { Ragdoll } from "./ragdoll";

/** Rapier is large, so it is passed in once it has been loaded. */
export type Solver = typeof Ragdoll;

const sent = new Pose();
const target = new Pose();
const clear = new Pose();
const between = new Pose();
const transforms = newWorldTransforms(BODY_BONE_COUNT);
const asSent = newWorldTransforms(BODY_BONE_COUNT);
const turn = new Quaternion();

export class Physics {
  private ragdoll: Ragdoll | undefined;
  private lastTime: Seconds = 0;
  private readonly lastGood: Pose;
  private readonly correction = perBone(() => new Quaternion(), BODY_BONE_COUNT);
  private hasCorrection = false;

  constructor(
    private readonly skeleton: Skeleton,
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
    const wasOutside = clampToLimits(pose);
    const overlaps = solver !== undefined && this.penetration(pose) > OVERLAP_TOLERANCE;
    if (overlaps) {
      this.ragdoll ??= new solver(this.skeleton, this.capsules());
      this.separate(pose, this.ragdoll);
    }
    this.hasCorrection = overlaps;

    if (overlaps || !solver) this.skeleton.forwardKinematics(pose, transforms);
    const lift = Math.max(0, -this.skeleton.floorClearance(transforms));
    pose.hips.y += lift;
    // Without the solver a pose may overlap itself, and is nothing to fall back on.
    if (solver) this.lastGood.copy(pose);
    else this.lastGood.hips.copy(pose.hips);
    if (!wasOutside && !overlaps) return lift;
    sent.hips.y -= lift;
    return this.skeleton
      .forwardKinematics(sent, asSent)
      .reduce((furthest, { position }, bone) => Math.max(furthest, position.distanceTo(transforms[bone].position)), 0);
  }

  /** The deepest overlap between parts of the body, in metres. */
  penetration(pose: Pose): number {
    return this.capsules().penetration(this.skeleton.forwardKinematics(pose, transforms));
  }

  dispose(): void {
    this.ragdoll?.dispose();
    this.ragdoll = undefined;
  }

  private separate(pose: Pose, ragdoll: Ragdoll): void {
    target.copy(pose);
    // At the origin, where Rapier's floats are finest.
    pose.hips.set(0, 0, 0);
    if (this.hasCorrection) {
      this.correction.forEach((last, bone) => pose.rotations[bone].multiply(shareOf(last, WARM_START, turn)));
      clampToLimits(pose);
    }
    let depth = this.penetration(pose);
    for (let step = 0; step < SOLVER_STEPS && depth > OVERLAP_TOLERANCE; step++) {
      ragdoll.pushApart(pose, transforms);
      clampToLimits(pose);
      depth = this.penetration(pose);
    }
    if (depth > MAX_OVERLAP) this.bisect(pose);
    pose.hips.copy(target.hips);
    this.correction.forEach((next, bone) => next.copy(target.rotations[bone]).invert().multiply(pose.rotations[bone]));
  }

  /** Goes as far from the last good pose toward this one as stays clear. */
  private bisect(pose: Pose): void {
    // Where the body stands and faces has no part in an overlap.
    clear.copy(this.lastGood).rotations[HIPS].copy(pose.rotations[HIPS]);
    for (let bisection = 0; bisection < BISECTIONS; bisection++) {
      clampToLimits(between.mix([clear, pose], [0.5, 0.5]));
      if (this.penetration(between) > MAX_OVERLAP) pose.copy(between);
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
