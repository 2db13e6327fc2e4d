// Turns a body's head as the face's tracker sees it turn, and leans its trunk as the head moves.
import { Euler, Quaternion } from "three";
import { HEAD, HIPS, UPPER_CHEST } from "../body/bones";
import { clamp, ease, Rigid } from "../body/math";
import { Pose } from "../body/pose";
import { newWorldTransforms, type Skeleton } from "../body/skeleton";
import type { Seconds } from "../clock";
import { hang } from "../self/ik/trunk";
import type { Head } from "./face/head-motion";

/** The head lags by this share of the time between readings, within bounds. */
const LAG_SHARE = 0.7;
const SHORTEST_LAG: Seconds = 0.02;
const LONGEST_LAG: Seconds = 0.15;
const LEAN_LAG: Seconds = 0.15;
/** For taking the head from the body's tracker, and giving it back. */
const HANDOVER_LAG: Seconds = 0.2;
const LEAST_SHARE = 0.001;
/** Metres from where a seated trunk bends to the head's joint. */
const TRUNK_LENGTH = 0.45;
/** Radians. */
const FURTHEST_LEAN = 0.3;
const CHEST_WITH_HEAD = 0.15;

const angles = new Euler(0, 0, 0, "YXZ");
const world = newWorldTransforms(HEAD + 1);
const turned = new Pose();

export class HeadFollower {
  private readonly goal = { turn: new Quaternion(), lean: new Quaternion() };
  private readonly head = new Rigid();
  private readonly lean = new Quaternion();
  private isSeen = false;
  private share = 0;
  private lag: Seconds = SHORTEST_LAG;
  private lastSeen: Seconds = -Infinity;

  constructor(private readonly skeleton: Skeleton) {}

  get isActive(): boolean {
    return this.isSeen || this.share > LEAST_SHARE;
  }

  /** If the body's tracker `seesTrunk`, the lean is left to it. */
  handleHead(now: Seconds, head: Head | undefined, seesTrunk: boolean): void {
    this.isSeen = head !== undefined;
    if (!head) return;
    const [leftward, forward] = head.shift.map((shift) => clamp(shift / TRUNK_LENGTH, -FURTHEST_LEAN, FURTHEST_LEAN));
    this.goal.turn.setFromEuler(angles.set(...head.turn));
    this.goal.lean.setFromEuler(angles.set(forward, CHEST_WITH_HEAD * head.turn[1], -leftward));
    if (seesTrunk) this.goal.lean.identity();
    this.lag = clamp(LAG_SHARE * (now - this.lastSeen), SHORTEST_LAG, LONGEST_LAG);
    this.lastSeen = now;
  }

  /** Changes the spine, the neck and the head of `pose`. */
  apply(elapsed: Seconds, pose: Pose): void {
    this.share += (Number(this.isSeen) - this.share) * ease(elapsed, HANDOVER_LAG);
    if (!this.isActive) return;
    this.head.rotation.slerp(this.goal.turn, ease(elapsed, this.lag));
    this.lean.slerp(this.goal.lean, ease(elapsed, LEAN_LAG));
    const chest = this.skeleton.forwardKinematics(pose, world)[UPPER_CHEST].rotation.premultiply(this.lean);
    hang(this.skeleton, turned.copy(pose), this.head, { hips: pose.rotations[HIPS], chest });
    turned.hips.copy(pose.hips);
    pose.blend(turned, this.share);
  }
}
