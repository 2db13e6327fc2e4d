// The whole body of someone in a headset. It has their head and hands; the rest is a guess.
import { SIDES, UPPER_CHEST } from "../../body/bones";
import { clampToLimits } from "../../body/limits";
import { ease, Rigid, smoothstep } from "../../body/math";
import type { Pose } from "../../body/pose";
import { newLocated, type Skeleton } from "../../body/skeleton";
import type { Seconds } from "../../clock";
import type { Headset } from "../drive";
import { Arm } from "./arm";
import type { Gait } from "./gait";
import { standOn } from "./legs";
import { follow, guess, hang } from "./trunk";

/** Metres that the body sinks while a thumbstick moves it, so that its legs can take a stride. */
const STRIDE_DIP = 0.04;

const located = newLocated(UPPER_CHEST + 1);

export class Wearer {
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
    this.gliding += (smoothstep(0.1, 0.8, speed) - this.gliding) * ease(elapsed, 0.12);
    const head = new Rigid(headset.eyes.apply(skeleton.eyes().negate()), headset.eyes.rotation);
    head.position.y -= STRIDE_DIP * this.gliding;
    this.facing = follow(this.facing, elapsed, headset, gait.speed);
    hang(skeleton, pose, head, guess(skeleton, head, this.facing, gait.hipsTurn));
    const chest = skeleton.locate(pose, located)[UPPER_CHEST];
    this.arms.forEach((arm, side) => arm.handleHand(elapsed, chest, headset.hands[side], pose));
    standOn(skeleton, pose, gait.handleBody(elapsed, pose.hips, this.facing));
    clampToLimits(pose);
  }
}
