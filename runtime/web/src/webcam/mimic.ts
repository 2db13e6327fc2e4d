// Moves a body smoothly after a tracker's readings, however seldom they come.
import type { LandmarkList } from "@mediapipe/pose";
import { clamp, ease } from "../body/math";
import type { Pose } from "../body/pose";
import type { Skeleton } from "../body/skeleton";
import type { Seconds } from "../clock";
import { type Embodiment, standing } from "../self/embody/embodiment";
import { retarget } from "./retarget";

/** The body lags by about the time between readings, within these bounds, so it is still moving when the next comes. */
const LAGS = [0.05, 0.5] as const;
/** With no reading for this long, the body goes back to standing. */
const FORGOTTEN_AFTER: Seconds = 3;
/** By then it has long since arrived, and is left exactly still so that little is sent. */
const AT_REST_AFTER: Seconds = 6;

export class Mimic {
  private readonly rest: Pose;
  private goal: Pose;
  private hasLegs = false;
  private lag: Seconds = LAGS[0];
  private lastSeen: Seconds = -Infinity;
  private lastTime: Seconds = 0;

  constructor(private readonly skeleton: Skeleton) {
    this.goal = this.rest = standing(skeleton);
  }

  handleLandmarks(now: Seconds, landmarks: LandmarkList | undefined): void {
    if (!landmarks) return this.relax();
    this.goal = standing(this.skeleton);
    this.hasLegs = retarget(this.skeleton, landmarks, this.goal);
    this.lag = clamp(now - this.lastSeen, ...LAGS);
    this.lastSeen = now;
  }

  handleTime(now: Seconds, body: Embodiment): void {
    if (now - this.lastSeen > FORGOTTEN_AFTER) this.relax();
    const share = now - this.lastSeen > AT_REST_AFTER ? 1 : ease(now - this.lastTime, this.lag);
    this.lastTime = now;
    body.base.rotations.forEach((rotation, bone) => rotation.slerp(this.goal.rotations[bone], share));
    body.trackedLegs += (Number(this.hasLegs) - body.trackedLegs) * share;
  }

  private relax(): void {
    [this.goal, this.hasLegs, this.lag] = [this.rest, false, LAGS[1]];
  }
}
