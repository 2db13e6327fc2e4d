// Keeps a received pose human: inside its joint limits, above the floor, and out of itself.
// Driving a ragdoll with motors makes all motion lag. Here a valid pose passes untouched, and the solver runs only
// while capsules overlap.
import { Quaternion } from "three";
import { BODY_BONE_COUNT, HIPS, perBone } from "../body/bones";
import { clampToLimits } from "../body/limits";
import { LONGEST_GAP, Pose } from "../body/pose";
import { newLocated, type Skeleton } from "../body/skeleton";
import type { Seconds } from "../clock";
import type { Capsules } from "./capsules";
import type { Ragdoll } from "./ragdoll";

/** Metres of overlap that need no correction. */
const TOLERANCE = 0.004;
/** Metres of overlap that the solver may leave before the last good pose is called on. */
export const LARGEST_OVERLAP = 0.01;
const STEPS = 4;
const BISECTIONS = 6;
/** The share of the last correction that the next starts from. Without it, arms pop between sides. */
const MEMORY = 0.8;
/** Metres that the hips may move between poses before the last correction is forgotten. */
const TELEPORT = 1;

/** Rapier is large, so it is passed in once it has been loaded. */
export type Solver = typeof Ragdoll;

const [sent, target, clear, between] = [new Pose(), new Pose(), new Pose(), new Pose()];
const [located, asSent] = [newLocated(BODY_BONE_COUNT), newLocated(BODY_BONE_COUNT)];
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
      Math.abs(time - this.lastTime) <= LONGEST_GAP && pose.hips.distanceTo(this.lastGood.hips) <= TELEPORT;
    this.lastTime = time;
    this.hasCorrection &&= isContinuous;
    sent.copy(pose);
    const wasOutside = clampToLimits(pose);
    const overlaps = solver !== undefined && this.penetration(pose) > TOLERANCE;
    if (overlaps) this.separate(pose, (this.ragdoll ??= new solver(this.skeleton, this.capsules())));
    this.hasCorrection = overlaps;

    if (overlaps || !solver) this.skeleton.locate(pose, located);
    const raised = Math.max(0, -this.skeleton.floorClearance(located));
    pose.hips.y += raised;
    // Without the solver a pose may overlap itself, and is nothing to fall back on.
    if (solver) this.lastGood.copy(pose);
    else this.lastGood.hips.copy(pose.hips);
    if (!wasOutside && !overlaps) return raised;
    sent.hips.y -= raised;
    return this.skeleton
      .locate(sent, asSent)
      .reduce((furthest, { position }, bone) => Math.max(furthest, position.distanceTo(located[bone].position)), 0);
  }

  /** The deepest overlap between parts of the body, in metres. */
  penetration(pose: Pose): number {
    return this.capsules().penetration(this.skeleton.locate(pose, located));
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
      this.correction.forEach((last, bone) => pose.rotations[bone].multiply(turn.identity().slerp(last, MEMORY)));
      clampToLimits(pose);
    }
    let depth = this.penetration(pose);
    for (let step = 0; step < STEPS && depth > TOLERANCE; step++) {
      ragdoll.pushApart(pose, located);
      clampToLimits(pose);
      depth = this.penetration(pose);
    }
    if (depth > LARGEST_OVERLAP) this.retreat(pose);
    pose.hips.copy(target.hips);
    this.correction.forEach((next, bone) => next.copy(target.rotations[bone]).invert().multiply(pose.rotations[bone]));
  }

  /** Goes as far from the last good pose toward this one as stays clear. */
  private retreat(pose: Pose): void {
    // Where the body stands and faces has no part in an overlap.
    clear.copy(this.lastGood).rotations[HIPS].copy(pose.rotations[HIPS]);
    for (let bisection = 0; bisection < BISECTIONS; bisection++) {
      clampToLimits(between.mix([clear, pose], [0.5, 0.5]));
      (this.penetration(between) > LARGEST_OVERLAP ? pose : clear).copy(between);
    }
    pose.copy(clear);
  }
}
