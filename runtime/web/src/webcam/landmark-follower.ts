// Moves a body smoothly after the trackers' readings, however seldom they come.
import type { LandmarkList } from "@mediapipe/pose";
import { BODY_BONE_COUNT, SIDES } from "../body/bones";
import { clamp, ease } from "../body/math";
import type { Pose } from "../body/pose";
import { type WorldTransforms, newWorldTransforms, type Skeleton } from "../body/skeleton";
import type { Seconds } from "../clock";
import { standing } from "../self/ik/solver";
import type { Tracked } from "../self/local-input";
import type { Head } from "./face/head-motion";
import { HandFollower } from "./hands/hand-follower";
import type { SeenHand } from "./hands/landmarks";
import type { BySide } from "./hands/sides";
import { HeadFollower } from "./head-follower";
import { Leeway } from "./leeway";
import { retarget, showsHips } from "./retarget";

/** The body lags by about the time between readings, within bounds, so it is still moving when the next comes. */
const SHORTEST_LAG: Seconds = 0.05;
const LONGEST_LAG: Seconds = 0.5;
/** With no reading for this long, the body goes back to standing. */
const FORGOTTEN_AFTER: Seconds = 3;
/** By then it has long since arrived, and is left exactly still so that little is sent. */
const AT_REST_AFTER: Seconds = 6;

const world: WorldTransforms = newWorldTransforms(BODY_BONE_COUNT);

export class LandmarkFollower {
  private readonly rest: Pose;
  private readonly tracked: Tracked;
  private readonly head: HeadFollower;
  private readonly hands: HandFollower[];
  /** As the body's tracker alone has it. */
  private readonly body: Pose;
  private readonly leeway = new Leeway();
  private goal: Pose;
  private seesTrunk = false;
  private lag: Seconds = SHORTEST_LAG;
  private lastSeen: Seconds = -Infinity;
  private lastTime: Seconds = 0;

  constructor(private readonly skeleton: Skeleton) {
    this.rest = standing(skeleton);
    this.goal = this.rest;
    this.body = standing(skeleton);
    this.head = new HeadFollower(skeleton);
    this.hands = SIDES.map((side) => new HandFollower(skeleton, side));
    this.tracked = { pose: standing(skeleton), isPresent: false, hasLegs: false };
  }

  handleLandmarks(now: Seconds, landmarks: LandmarkList | undefined): void {
    if (!landmarks) return this.relax();
    this.goal = standing(this.skeleton);
    this.tracked.hasLegs = retarget(this.skeleton, landmarks, this.goal);
    this.leeway.handlePose(now, this.goal);
    this.tracked.isPresent = true;
    this.seesTrunk = showsHips(landmarks);
    this.lag = clamp(now - this.lastSeen, SHORTEST_LAG, LONGEST_LAG);
    this.lastSeen = now;
  }

  handleHead(now: Seconds, head: Head | undefined): void {
    this.head.handleHead(now, head, this.seesTrunk);
  }

  handleHands(now: Seconds, hands: BySide<SeenHand>): void {
    this.hands.forEach((follower, side) => follower.handleHand(now, hands[side]));
  }

  /** Nothing while the body is at rest. */
  pollTracked(now: Seconds): Tracked | undefined {
    const elapsed = now - this.lastTime;
    this.lastTime = now;
    if (now - this.lastSeen > FORGOTTEN_AFTER) this.relax();
    const isActive = this.head.isActive || this.hands.some((hand) => hand.isActive(now));
    if (now - this.lastSeen > AT_REST_AFTER && !isActive) return undefined;
    const pose = this.tracked.pose.copy(this.body.blend(this.goal, ease(elapsed, this.lag)));
    this.head.apply(elapsed, pose);
    this.skeleton.forwardKinematics(pose, world);
    for (const hand of this.hands) hand.apply(now, elapsed, world, pose);
    // Landmarks say nothing of height, so bent legs are what lowers the hips.
    pose.hips.y -= this.skeleton.floorClearance(world);
    return this.tracked;
  }

  private relax(): void {
    this.goal = this.rest;
    this.lag = LONGEST_LAG;
    this.tracked.isPresent = false;
    this.tracked.hasLegs = false;
    this.seesTrunk = false;
  }
}
