// Walking by keys or sticks, alone or shared with a tracker.
import { CHEST, HIPS, NECK, SIDES, SPINE, UPPER_CHEST } from "../../body/bones";
import { ease, heading, turnDegrees, yaw } from "../../body/math";
import { Pose } from "../../body/pose";
import type { Skeleton } from "../../body/skeleton";
import type { Seconds } from "../../clock";
import * as ik from "../../generated/constants/ik";
import type { Tracked } from "../local-input";
import { Gait } from "./gait";
import { dip, standOn } from "./legs";

const walked = new Pose();

export class Walker {
  readonly gait: Gait;
  /** How much of the pose is the gait's rather than a tracker's. */
  private gaitShare = 0;
  /** The same for the swing of the arms. */
  private swingShare = 0;

  constructor(private readonly skeleton: Skeleton) {
    this.gait = new Gait(skeleton);
  }

  walkUntracked(elapsed: Seconds, pose: Pose): void {
    this.gaitShare = 1;
    this.swingShare = 1;
    this.walk(elapsed, pose);
  }

  /** The gait has the legs while the person walks, or they are out of view. Arms swing only if the tracker has lost them. */
  walkTracked(elapsed: Seconds, pose: Pose, speed: number, { isPresent, hasLegs }: Tracked): void {
    const wantedGait = speed > ik.TAKEOVER_SPEED || !hasLegs ? 1 : 0;
    const wantedSwing = isPresent ? 0 : 1;
    const share = ease(elapsed, ik.TAKEOVER_LAG);
    this.gaitShare += (wantedGait - this.gaitShare) * share;
    this.swingShare += (wantedSwing - this.swingShare) * share;
    this.walk(elapsed, walked.copy(pose));
    if (this.gaitShare >= ik.LEAST_GAIT_SHARE) pose.blend(walked, this.gaitShare);
  }

  /** Gives the pose legs that step wherever its hips go. */
  private walk(elapsed: Seconds, pose: Pose): void {
    const { skeleton, gait } = this;
    const facing = heading(pose.rotations[HIPS]);
    const feet = gait.handleHips(elapsed, pose.hips, facing);
    pose.rotations[HIPS].premultiply(yaw(gait.hipsTurn));
    for (const bone of [SPINE, CHEST, UPPER_CHEST, NECK]) pose.rotations[bone].multiply(yaw(-gait.hipsTurn / 4));
    pose.hips.y -= dip(skeleton, pose, feet);
    standOn(skeleton, pose, feet);
    const stride = feet[0].ankle.position.clone().sub(feet[1].ankle.position).applyQuaternion(yaw(-facing)).z / 2;
    for (const side of SIDES) {
      pose.rotations[side.upperArm].premultiply(turnDegrees(ik.ARM_SWING * this.swingShare * stride * side.sign, 0, 0));
    }
  }
}
