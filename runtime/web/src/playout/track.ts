// The poses that have arrived from one sender, as a curve through time.
import { Pose, POSE_INTERVAL } from "../body/pose";
import type { Seconds } from "../clock";

/** A second's worth. */
const CAPACITY = 32;
/** The longest gap that is moved across. It bridges a lost pose at the lowest rate. */
const LONGEST_BRIDGE = 0.45;
/** Metres, and more for each second. Hips that move further were put somewhere else, as by a teleport. */
const FURTHEST_STEP = 0.4;
const FASTEST_HIPS = 4.5;
/** A neighbour bends the curve only if its own gap is at least this share of the one being crossed. */
const NEAREST_NEIGHBOUR = 0.2;
/** Past the newest pose, movement dies away over about this long. */
const COASTING = 0.08;

export class Track {
  /** In order of time. */
  private readonly nodes: { time: Seconds; pose: Pose }[] = [];

  get isEmpty(): boolean {
    return this.nodes.length === 0;
  }

  get oldest(): Seconds {
    return this.nodes[0].time;
  }

  get newest(): Seconds {
    return this.nodes[this.nodes.length - 1].time;
  }

  /** Whether the last two poses are the same, as they are before a sender goes quiet. */
  get endsStill(): boolean {
    return this.isRepeat(this.nodes.length - 1);
  }

  /** Keeps a copy. Returns the gap since the pose before, if there is one to move on from. */
  insert(time: Seconds, pose: Pose): Seconds | undefined {
    const last = this.nodes.at(-1);
    // After an outage, what came before says nothing of where the body is.
    if (last && time - last.time > LONGEST_BRIDGE && !pose.equals(last.pose)) this.nodes.length = 0;
    const spare = this.nodes.length === CAPACITY ? this.nodes.shift() : undefined;
    const slot = this.nodes.findLastIndex((node) => node.time < time) + 1;
    if (this.nodes.at(slot)?.time !== time) {
      this.nodes.splice(slot, 0, { time, pose: (spare?.pose ?? new Pose()).copy(pose) });
    }
    // A sender who is still sends seldom, which says nothing of the network.
    return this.isRepeat(slot) || this.isRepeat(slot - 1) ? undefined : this.gapAfter(slot - 1);
  }

  /** The track must not be empty. */
  poseAt(time: Seconds, out: Pose): Pose {
    const from = this.nodes.findLastIndex((node) => node.time <= time);
    if (from < 0) return out.copy(this.nodes[0].pose);
    const [last, before, gap] = [this.nodes[from], this.gapAfter(from - 1), this.gapAfter(from)];
    if (gap !== undefined) {
      const bends = (other = 0): number => Number(other > gap * NEAREST_NEIGHBOUR);
      return this.through(from - bends(before), from + 1 + bends(this.gapAfter(from + 1)), time, out);
    }
    const next = this.nodes.at(from + 1);
    if (before === undefined || (next && next.time - last.time <= LONGEST_BRIDGE)) return out.copy(last.pose);
    const ahead = (COASTING * Math.tanh((time - last.time) / COASTING)) / Math.max(before, POSE_INTERVAL / 2);
    return out.mix([last.pose, this.nodes[from - 1].pose], [1 + ahead, -ahead]);
  }

  private isRepeat(index: number): boolean {
    return index > 0 && this.nodes[index].pose.equals(this.nodes[index - 1].pose);
  }

  private gapAfter(index: number): Seconds | undefined {
    if (index < 0 || index + 1 >= this.nodes.length) return undefined;
    const [from, to] = [this.nodes[index], this.nodes[index + 1]];
    const gap = to.time - from.time;
    const isNear = to.pose.hips.distanceTo(from.pose.hips) <= FURTHEST_STEP + FASTEST_HIPS * gap;
    return gap <= LONGEST_BRIDGE && isNear ? gap : undefined;
  }

  /** Lagrange's polynomial through two to four poses. */
  private through(first: number, last: number, time: Seconds, out: Pose): Pose {
    const nodes = this.nodes.slice(first, last + 1);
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
