// The whole body of someone in a headset. It has their head and hands; the rest is a guess.
import { SIDES, UPPER_CHEST } from "../../body/bones";
import { clampToLimits } from "../../body/limits";
import { ease, ramp, Rigid } from "../../body/math";
import type { Pose } from "../../body/pose";
import { newWorldTransforms, type Skeleton } from "../../body/skeleton";
import type { Seconds } from "../../clock";
import * as ik from "../../generated/constants/ik";
import type { Headset } from "../local-input";
import { Arm } from "./arm";
import type { Gait } from "./gait";
import { standOn } from "./legs";
import { estimate, follow, hang } from "./trunk";

const world = newWorldTransforms(UPPER_CHEST + 1);

export class HeadsetSolver {
  private facing: number | undefined;
  /** How much the thumbstick has the legs. */
  private gliding = 0;
  private readonly arms: Arm[];

  constructor(
    private readonly skeleton: Skeleton,
    private readonly gait: Gait,
  ) {
    this.arms = SIDES.map((side) => new Arm(skeleton, side));
  }

  /** A snap turn takes the body with it. */
  handleTurn(radians: number): void {
    if (this.facing !== undefined) this.facing += radians;
  }

  /** Changes a standing `pose`. `speed` is the thumbstick's part in their movement. */
  handleHeadset(elapsed: Seconds, headset: Headset, speed: number, pose: Pose): void {
    const { skeleton, gait } = this;
    this.gliding += (ramp(ik.STICK_SPEED_RAMP, speed) - this.gliding) * ease(elapsed, ik.TAKEOVER_LAG);
    const head = new Rigid(skeleton.headUnder(headset.eyes), headset.eyes.rotation);
    head.position.y -= ik.STRIDE_DIP * this.gliding;
    this.facing = follow(this.facing, elapsed, headset, gait.speed);
    hang(skeleton, pose, head, estimate(skeleton, head, this.facing, gait.hipsTurn));
    const chest = skeleton.forwardKinematics(pose, world)[UPPER_CHEST];
    this.arms.forEach((arm, side) => arm.handleHand(elapsed, chest, headset.hands[side], pose));
    standOn(skeleton, pose, gait.handleHips(elapsed, pose.hips, this.facing));
    clampToLimits(pose);
  }
}
