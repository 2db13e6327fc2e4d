// The poses that have arrived from one sender, as a curve through time.
import { Pose } from "../body/pose";
import { POSE_INTERVAL } from "../generated/constants/pose_codec";
import type { Seconds } from "../clock";
import {
  BUFFER_CAPACITY,
  COASTING_TIME,
  MAX_BRIDGED_GAP,
  MAX_HIPS_SPEED,
  MAX_HIPS_STEP,
  MIN_NEIGHBOUR_GAP,
} from "../generated/constants/playout";

export class PoseBuffer {
  /** In order of time. */
  private readonly poses: { time: Seconds; pose: Pose }[] = [];

  get isEmpty(): boolean {
    return this.poses.length === 0;
  }

  get oldest(): Seconds {
    return this.poses[0].time;
  }

  get newest(): Seconds {
    return this.poses[this.poses.length - 1].time;
  }

  /** Whether the last two poses are the same, as they are before a sender goes quiet. */
  get endsStill(): boolean {
    return this.isUnchanged(this.poses.length - 1);
  }

  /** Keeps a copy. Returns the gap since the pose before, if there is one to interpolate from. */
  insert(time: Seconds, pose: Pose): Seconds | undefined {
    const last = this.poses.at(-1);
    // After an outage, what came before says nothing of where the body is.
    if (last && time - last.time > MAX_BRIDGED_GAP && !pose.equals(last.pose)) this.poses.length = 0;
    const spare = this.poses.length === BUFFER_CAPACITY ? this.poses.shift() : undefined;
    const slot = this.poses.findLastIndex((held) => held.time < time) + 1;
    if (this.poses.at(slot)?.time !== time) {
      this.poses.splice(slot, 0, { time, pose: (spare?.pose ?? new Pose()).copy(pose) });
    }
    // A sender who is still sends seldom, which says nothing of the network.
    return this.isUnchanged(slot) || this.isUnchanged(slot - 1) ? undefined : this.gapBefore(slot);
  }

  /** The buffer must not be empty. */
  poseAt(time: Seconds, out: Pose): Pose {
    const from = this.poses.findLastIndex((held) => held.time <= time);
    if (from < 0) return out.copy(this.poses[0].pose);
    const gap = this.gapBefore(from + 1);
    if (gap !== undefined) {
      const bendsCurve = (other: Seconds = 0): boolean => other > gap * MIN_NEIGHBOUR_GAP;
      const first = bendsCurve(this.gapBefore(from)) ? from - 1 : from;
      const last = bendsCurve(this.gapBefore(from + 2)) ? from + 2 : from + 1;
      return this.interpolate(first, last, time, out);
    }
    const latest = this.poses[from];
    const next = this.poses.at(from + 1);
    const precedesTeleport = next !== undefined && next.time - latest.time <= MAX_BRIDGED_GAP;
    const lastGap = this.gapBefore(from);
    if (lastGap === undefined || precedesTeleport) return out.copy(latest.pose);
    const coasted = COASTING_TIME * Math.tanh((time - latest.time) / COASTING_TIME);
    const ahead = coasted / Math.max(lastGap, POSE_INTERVAL / 2);
    return out.mix([latest.pose, this.poses[from - 1].pose], [1 + ahead, -ahead]);
  }

  private isUnchanged(index: number): boolean {
    return index > 0 && this.poses[index].pose.equals(this.poses[index - 1].pose);
  }

  /** Nothing unless the body moved there from the pose before. */
  private gapBefore(index: number): Seconds | undefined {
    if (index < 1 || index >= this.poses.length) return undefined;
    const from = this.poses[index - 1];
    const to = this.poses[index];
    const gap = to.time - from.time;
    const isNear = to.pose.hips.distanceTo(from.pose.hips) <= MAX_HIPS_STEP + MAX_HIPS_SPEED * gap;
    return gap <= MAX_BRIDGED_GAP && isNear ? gap : undefined;
  }

  /** Lagrange's polynomial through two to four poses. */
  private interpolate(first: number, last: number, time: Seconds, out: Pose): Pose {
    const nodes = this.poses.slice(first, last + 1);
    const poses = nodes.map((node) => node.pose);
    const weights = nodes.map((node) =>
      nodes.reduce(
        (weight, other) => (other === node ? weight : (weight * (time - other.time)) / (node.time - other.time)),
        1,
      ),
    );
    return out.mix(poses, weights);
  }
}
