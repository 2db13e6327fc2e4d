// How far behind a sender to play: far enough to hide the network's jitter, and no further.
import { POSE_INTERVAL } from "../generated/constants/pose_codec";
import type { Seconds } from "../clock";
import {
  COMFORTABLE_LATENCY,
  DELAY_HISTORY,
  DELAY_MARGIN,
  DESIRED_SHARE,
  MAX_JITTER,
  RECENT_ARRIVALS,
  REQUIRED_SHARE,
} from "../generated/constants/playout";
import { quickselect } from "./quickselect";

interface Arrival {
  /** The viewer's clock less the pose's motion time. */
  transit: Seconds;
  /** Since the pose before, if that is near enough to interpolate from. */
  gap: Seconds | undefined;
}

const gaps = new Float64Array(RECENT_ARRIVALS);
const transits = new Float64Array(DELAY_HISTORY);
const bridged = new Float64Array(DELAY_HISTORY);

export class DelayEstimator {
  private readonly arrivals: Arrival[] = [];
  /** Between poses. It changes when the relay thins the stream, and is remembered while the sender is still. */
  private interval = POSE_INTERVAL;

  /** Returns the target delay: the viewer's clock less the motion time to show. */
  handleArrival(transit: Seconds, gap: Seconds | undefined, motionBegan: Seconds): Seconds {
    const { arrivals } = this;
    if (arrivals.length === DELAY_HISTORY) arrivals.shift();
    arrivals.push({ transit, gap });

    let promptest = Infinity;
    let gapCount = 0;
    for (let index = Math.max(arrivals.length - RECENT_ARRIVALS, 0); index < arrivals.length; index++) {
      const recent = arrivals[index];
      promptest = Math.min(promptest, recent.transit);
      if (recent.gap !== undefined) gaps[gapCount++] = recent.gap;
    }
    if (gapCount > 0) this.interval = quantile(gaps, gapCount, 0.5);

    let count = 0;
    for (const arrival of arrivals) {
      if (arrival.transit > promptest + MAX_JITTER) continue;
      transits[count] = arrival.transit;
      bridged[count] = arrival.transit + (arrival.gap ?? this.interval);
      count++;
    }
    const inTime = quantile(transits, count, REQUIRED_SHARE) + this.interval;
    const required = Math.max(quantile(bridged, count, REQUIRED_SHARE), inTime);
    const desired = quantile(bridged, count, DESIRED_SHARE);
    return Math.max(required, Math.min(desired, motionBegan + COMFORTABLE_LATENCY)) + DELAY_MARGIN;
  }
}

/** Rounding the rank down keeps one straggler among the first few poses from setting the delay. */
function quantile(values: Float64Array, count: number, share: number): number {
  return quickselect(values, count, Math.floor((count - 1) * share));
}
