// One body from everything that moves it: a tracker, a headset, and walking by keys or sticks.
// The native client does the same in actors/motion/src/ik. schemas/vectors/ik-1.json holds the two together.
import { HIPS, SIDES } from "../../body/bones";
import { clamp, heading, minimumJerk, relativeTo, turnDegrees } from "../../body/math";
import { Pose } from "../../body/pose";
import { LONGEST_GAP } from "../../generated/constants/pose_codec";
import type { Skeleton } from "../../body/skeleton";
import type { Seconds } from "../../clock";
import * as ik from "../../generated/constants/ik";
import type { LocalInput, Tracked } from "../local-input";
import { HeadsetSolver } from "./headset";
import { Walker } from "./walk";

export class IkSolver {
  /** The latest, in the person's own space. */
  readonly pose = new Pose();
  private readonly rest: Pose;
  private readonly walker: Walker;
  /** While a headset is worn. */
  private headset: HeadsetSolver | undefined;
  private input: LocalInput | undefined;
  private handedOver: { time: Seconds; pose: Pose } | undefined;

  constructor(private readonly skeleton: Skeleton) {
    this.rest = standing(skeleton);
    this.walker = new Walker(skeleton);
  }

  handleInput(input: LocalInput, tracked?: Tracked): Pose {
    const { time, personFromPlayArea, headset } = input;
    const before = this.input ?? input;
    const elapsed = clamp(time - before.time, ik.SHORTEST_INTERVAL, LONGEST_GAP);
    if (Boolean(headset) !== Boolean(this.headset)) {
      this.headset = headset && new HeadsetSolver(this.skeleton, this.walker.gait);
      this.handedOver = this.input && { time, pose: new Pose().copy(this.pose) };
    }
    this.input = input;

    const pose = this.pose.copy(tracked?.pose ?? this.rest);
    personFromPlayArea.apply(pose.hips);
    pose.rotations[HIPS].premultiply(personFromPlayArea.rotation);
    const speed = input.velocity.length();
    if (headset && this.headset) {
      this.headset.handleTurn(heading(relativeTo(before.personFromPlayArea.rotation, personFromPlayArea.rotation)));
      this.headset.handleHeadset(elapsed, headset, speed, pose);
    } else if (tracked) {
      this.walker.walkTracked(elapsed, pose, speed, tracked);
    } else {
      this.walker.walkUntracked(elapsed, pose);
    }
    if (this.handedOver && time - this.handedOver.time < ik.HANDOVER) {
      pose.blend(this.handedOver.pose, 1 - minimumJerk((time - this.handedOver.time) / ik.HANDOVER));
    }
    return pose;
  }
}

/** At the origin, with the arms down. */
export function standing(skeleton: Skeleton): Pose {
  const pose = new Pose();
  pose.hips.copy(skeleton.offsets[HIPS]);
  for (const side of SIDES) {
    pose.rotations[side.upperArm].copy(turnDegrees(0, 0, -ik.STANDING_ARM_DROP * side.sign));
    pose.rotations[side.lowerArm].copy(turnDegrees(0, -ik.STANDING_ELBOW_BEND * side.sign, 0));
  }
  return pose;
}
