// One body from everything that drives it: walking, a camera, and a headset.
import { CHEST, HIPS, NECK, SIDES, SPINE, UPPER_CHEST } from "../../body/bones";
import { clamp, heading, minimumJerk, relativeTo, type Rigid, smoothstep, turnDegrees, yaw } from "../../body/math";
import { LONGEST_GAP, Pose } from "../../body/pose";
import type { Skeleton } from "../../body/skeleton";
import type { Seconds } from "../../clock";
import type { Drive } from "../drive";
import { Gait } from "./gait";
import { dip, standOn } from "./legs";
import { Wearer } from "./wearer";

/** Over which the body changes hands when a headset is put on or taken off. */
const HANDOVER: Seconds = 0.25;
/** Degrees that an arm swings for each metre that the other side's foot is ahead. */
const ARM_SWING = 65;

export class Embodiment {
  /** The latest, in the person's own space. */
  readonly pose = new Pose();
  /** What walking and a headset start from, on the stage. A tracker may write its own pose here. */
  readonly base: Pose;
  /** From 0 to 1: how much a tracker has the legs in `base`. Walking takes them back. */
  trackedLegs = 0;
  private readonly gait: Gait;
  private wearer: Wearer | undefined;
  private last: Drive | undefined;
  private handedOver: { time: Seconds; pose: Pose } | undefined;

  constructor(private readonly skeleton: Skeleton) {
    this.base = standing(skeleton);
    this.gait = new Gait(skeleton);
  }

  handleDrive(drive: Drive): Pose {
    const { time, personFromStage, headset } = drive;
    const last = this.last ?? drive;
    const elapsed = clamp(time - last.time, 1e-3, LONGEST_GAP);
    if (Boolean(headset) !== Boolean(this.wearer)) {
      this.wearer = headset && new Wearer(this.skeleton, this.gait);
      this.handedOver = this.last && { time, pose: new Pose().copy(this.pose) };
    }
    this.last = drive;
    this.pose.copy(this.base);
    if (headset && this.wearer) {
      this.wearer.handleTurn(heading(relativeTo(last.personFromStage.rotation, personFromStage.rotation)));
      this.wearer.handleHeadset(elapsed, headset, drive.velocity.length(), this.pose);
    } else {
      this.walk(elapsed, personFromStage);
      this.keepTrackedLegs(this.trackedLegs * smoothstep(0.4, 0.05, drive.velocity.length()));
    }
    if (this.handedOver && time - this.handedOver.time < HANDOVER) {
      const share = minimumJerk((time - this.handedOver.time) / HANDOVER);
      this.pose.mix([this.pose, this.handedOver.pose], [share, 1 - share]);
    }
    return this.pose;
  }

  private keepTrackedLegs(share: number): void {
    if (share === 0) return;
    const { skeleton, pose, base } = this;
    for (const { upperLeg, lowerLeg, foot, toes } of SIDES) {
      for (const bone of [upperLeg, lowerLeg, foot, toes]) pose.rotations[bone].slerp(base.rotations[bone], share);
    }
    pose.hips.y -= share * skeleton.floorClearance(skeleton.locate(pose));
  }

  /** Carries the pose to where the stage is, on legs that step wherever its hips go. */
  private walk(elapsed: Seconds, personFromStage: Rigid): void {
    const { skeleton, gait, pose } = this;
    personFromStage.apply(pose.hips);
    const facing = heading(pose.rotations[HIPS].premultiply(personFromStage.rotation));
    const feet = gait.handleBody(elapsed, pose.hips, facing);
    pose.rotations[HIPS].premultiply(yaw(gait.hipsTurn));
    for (const bone of [SPINE, CHEST, UPPER_CHEST, NECK]) pose.rotations[bone].multiply(yaw(-gait.hipsTurn / 4));
    pose.hips.y -= dip(skeleton, pose, feet);
    standOn(skeleton, pose, feet);
    const stride = feet[0].ankle.position.clone().sub(feet[1].ankle.position).applyQuaternion(yaw(-facing)).z / 2;
    for (const side of SIDES)
      pose.rotations[side.upperArm].premultiply(turnDegrees(ARM_SWING * stride * side.sign, 0, 0));
  }
}

/** At the origin, with the arms down. */
export function standing(skeleton: Skeleton): Pose {
  const pose = new Pose();
  pose.hips.copy(skeleton.offsets[HIPS]);
  for (const side of SIDES) {
    pose.rotations[side.upperArm].copy(turnDegrees(0, 0, -76 * side.sign));
    pose.rotations[side.lowerArm].copy(turnDegrees(0, -12 * side.sign, 0));
  }
  return pose;
}
