// Plays one sender's poses smoothly, through jitter, loss and outages.
import { clamp } from "../body/math";
import { Pose } from "../body/pose";
import { LONGEST_GAP } from "../generated/constants/pose_codec";
import type { Seconds } from "../clock";
import {
  EXTRAPOLATION_SPEED,
  MAX_EXTRAPOLATION,
  MAX_SLEW,
  MAX_STILL,
  MIN_SLEW,
  RESYNC_THRESHOLD,
  SLEW_TIME,
} from "../generated/constants/playout";
import { DelayEstimator } from "./delay-estimator";
import { PoseBuffer } from "./pose-buffer";
import { PredictionErrors } from "./prediction-error";
import { QuantisationFilter } from "./quantisation-filter";

/** Live is a later instant than was last shown; held means that nothing newer has arrived in time. */
export type Freshness = "live" | "held";

const actual = new Pose();

export class Playout {
  /** The motion time that was last shown. */
  time: Seconds = -Infinity;
  private readonly buffer = new PoseBuffer();
  private readonly estimator = new DelayEstimator();
  private readonly errors = new PredictionErrors();
  private readonly filter = new QuantisationFilter();
  /** The viewer's clock less the motion time being shown, so no clocks need agree. */
  private delay: Seconds = 0;
  private targetDelay: Seconds = 0;
  /** The motion time of their latest face. */
  private newestFace: Seconds = -Infinity;
  /** On the viewer's clock. */
  private lastPoll: Seconds | undefined;
  /** What the curve gave then. */
  private readonly sampled = new Pose();
  /** Whether a pose has come that changes the curve where it was last sampled. */
  private isOutdated = false;

  /** `motionBegan` is when the sender's time was zero, on the viewer's clock. It need only be roughly right. */
  handlePose(now: Seconds, time: Seconds, pose: Pose, motionBegan: Seconds): void {
    if (this.lastPoll !== undefined) {
      const { newest } = this.buffer;
      const wasExtrapolating = this.time >= newest;
      const fillsGap = time >= this.time - LONGEST_GAP && time < newest;
      this.isOutdated ||= wasExtrapolating || fillsGap;
    }
    const gap = this.buffer.insert(time, pose);
    this.targetDelay = this.estimator.handleArrival(now - time, gap, motionBegan);
  }

  /** Their face is shown at the pose's instant, so it has a say in the delay, and keeps time going while the body is still. */
  handleFaceArrival(now: Seconds, time: Seconds, gap: Seconds | undefined, motionBegan: Seconds): void {
    this.newestFace = Math.max(this.newestFace, time);
    this.targetDelay = this.estimator.handleArrival(now - time, gap, motionBegan);
  }

  /** Writes the pose to show at `now`. Returns nothing until the first one has arrived. */
  pollPose(now: Seconds, out: Pose): Freshness | undefined {
    if (this.buffer.isEmpty) return undefined;
    const lastPoll = this.lastPoll ?? now;
    const lastTime = this.time;
    const elapsed = Math.abs(now - lastPoll);
    this.advance(now, elapsed);

    if (this.isOutdated) {
      // After a hold, time leaps on, and the body sets out from where it was held.
      this.buffer.poseAt(Math.max(lastTime, this.time - 2 * elapsed), actual);
      this.errors.add(lastPoll, this.sampled, actual);
      this.isOutdated = false;
    }
    out.copy(this.buffer.poseAt(this.time, this.sampled));
    this.lastPoll = now;
    this.errors.applyTo(out, now);
    this.filter.handlePose(elapsed, out);
    return this.time > lastTime ? "live" : "held";
  }

  /** Moves the delay toward its target, and the time on. */
  private advance(now: Seconds, elapsed: Seconds): void {
    const { oldest, endsStill } = this.buffer;
    const newest = Math.max(this.buffer.newest, this.newestFace);
    const furthest = newest + (endsStill ? MAX_STILL : Math.min(MAX_EXTRAPOLATION, newest - oldest));
    // While the body is not moving, a leap in time does not show.
    const isAtRest = this.time >= (endsStill ? newest : furthest);

    const error = this.targetDelay - this.delay;
    if (this.lastPoll === undefined || Math.abs(error) > RESYNC_THRESHOLD || isAtRest) {
      this.delay += error;
    } else if (this.time >= newest) {
      this.delay += (1 - EXTRAPOLATION_SPEED) * elapsed;
    } else {
      const slew = clamp(Math.abs(error) / SLEW_TIME, MIN_SLEW, MAX_SLEW) * elapsed;
      this.delay += clamp(error, -slew, slew);
    }
    this.time = Math.max(clamp(now - this.delay, oldest, furthest), this.time);
  }
}
