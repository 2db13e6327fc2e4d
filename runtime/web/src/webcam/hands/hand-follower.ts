// Turns one wrist and bends its fingers smoothly after the tracker's readings, on whatever arm the body has.
import { Vector3 } from "three";
import type { Bone, Side } from "../../body/bones";
import { anglesOf, clampJoint, MAX_ANGLES, MIN_ANGLES } from "../../body/limits";
import { clamp, ease, relativeTo, Rigid, turnAbout, X } from "../../body/math";
import { Pose, RELAXED } from "../../body/pose";
import type { Skeleton, WorldTransforms } from "../../body/skeleton";
import type { Seconds } from "../../clock";
import { FOREARM_TWIST } from "../../generated/constants/ik";
import { poseFingers } from "../../self/ik/fingers";
import { type HandShape, type SeenHand, shapeOf } from "./landmarks";

/** A hand lags by this share of the time between readings, within bounds. */
const LAG_SHARE = 0.7;
const SHORTEST_LAG: Seconds = 0.05;
const LONGEST_LAG: Seconds = 0.2;
/** A hand that moves fast is missed in a picture or two, and keeps its shape meanwhile. */
const MISSED_FOR: Seconds = 0.3;
/** With no reading at all, as when the machine has no more time for hands. */
const FORGOTTEN_AFTER: Seconds = 1;
const RELAXING_LAG: Seconds = 0.25;
/** By then it has arrived, and is left exactly relaxed so that no fingers are sent. */
const AT_REST_AFTER: Seconds = 3;

export class HandFollower {
  private readonly bones: Bone[];
  /** Of these two, only `bones` are used. */
  private readonly goal = new Pose();
  private readonly shown = new Pose();
  private shape: HandShape | undefined;
  /** The forearm's, in radians. */
  private twist = 0;
  private lag: Seconds = SHORTEST_LAG;
  private lastSeen: Seconds = -Infinity;

  constructor(
    private readonly skeleton: Skeleton,
    private readonly side: Side,
  ) {
    this.bones = [side.hand, ...side.fingers.flat()];
  }

  isActive(now: Seconds): boolean {
    return now - this.lastSeen < AT_REST_AFTER;
  }

  handleHand(now: Seconds, hand: SeenHand | undefined): void {
    if (!hand) {
      if (now - this.lastSeen > MISSED_FOR) this.shape = undefined;
      return;
    }
    this.shape = shapeOf(this.skeleton, this.side, hand);
    poseFingers(this.skeleton, this.side, { wrist: new Rigid(), fingers: this.shape }, this.goal);
    this.lag = clamp(LAG_SHARE * (now - this.lastSeen), SHORTEST_LAG, LONGEST_LAG);
    this.lastSeen = now;
  }

  /** Changes the forearm's twist, the wrist and the fingers of `pose`, whose bones are at `world`. */
  apply(now: Seconds, elapsed: Seconds, world: WorldTransforms, pose: Pose): void {
    if (!this.isActive(now)) return;
    if (now - this.lastSeen > FORGOTTEN_AFTER) this.shape = undefined;
    const { shape, goal, shown } = this;
    const share = ease(elapsed, shape ? this.lag : RELAXING_LAG);
    // As an angle, so that a forearm goes from one limit to the other by way of the middle.
    this.twist += ((shape ? this.aimWrist(shape, world) : 0) - this.twist) * share;
    pose.rotations[this.side.lowerArm].multiply(turnAbout(X, this.twist));
    for (const bone of this.bones) {
      pose.rotations[bone].copy(shown.rotations[bone].slerp(shape ? goal.rotations[bone] : RELAXED[bone], share));
    }
  }

  /** Sets the wrist's goal, and returns the forearm's twist that goes with it. */
  private aimWrist({ turn }: HandShape, world: WorldTransforms): number {
    const { hand, lowerArm } = this.side;
    const whole = relativeTo(world[lowerArm].rotation, turn);
    const wanted = FOREARM_TWIST * anglesOf(hand, whole, new Vector3()).x;
    const twist = clamp(wanted, MIN_ANGLES[lowerArm].x, MAX_ANGLES[lowerArm].x);
    clampJoint(hand, this.goal.rotations[hand].copy(whole).premultiply(turnAbout(X, -twist)));
    return twist;
  }
}
