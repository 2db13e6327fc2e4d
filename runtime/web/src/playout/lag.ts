// How far behind a sender to play: far enough to hide the network's jitter, and no further.
import { POSE_INTERVAL } from "../body/pose";
import type { Seconds } from "../clock";

/** Arrivals that the lag is chosen from: about eight seconds. */
const HISTORY = 240;
const LAST_FEW = 12;
/** The share of poses that should arrive in time, whatever that costs. */
const USUAL_SHARE = 0.93;
/** The share that should, with the gaps left by lost ones bridged, while the latency is comfortable. */
const BEST_SHARE = 0.99;
/** From capture to display. It leaves a display time to draw within the 150 ms of ITU-T G.114. */
const COMFORTABLE = 0.125;
const MARGIN = 0.002;
/** Poses later than this, against the promptest of the last few, were held up by a stall and are not waited for. */
const LARGEST_JITTER = 0.25;
/** Ranking the whole history for every pose would cost a full room a millisecond a frame. */
const RANK_EVERY = 4;

interface Arrival {
  /** The viewer's clock less the pose's motion time. */
  transit: Seconds;
  /** Since the pose before, if that is near enough to move on from. */
  gap: Seconds | undefined;
}

export class Lag {
  /** The viewer's clock less the motion time to show. */
  wanted: Seconds = 0;
  private readonly arrivals: Arrival[] = [];
  /** Between poses. It changes when the relay thins the stream, and is remembered while the sender is still. */
  private interval = POSE_INTERVAL;
  private count = 0;

  handleArrival(transit: Seconds, gap: Seconds | undefined, motionBegan: Seconds): void {
    if (this.arrivals.length === HISTORY) this.arrivals.shift();
    this.arrivals.push({ transit, gap });
    if (++this.count > LAST_FEW && this.count % RANK_EVERY !== 0) return;

    const lastFew = this.arrivals.slice(-LAST_FEW);
    const stalled = Math.min(...lastFew.map((arrival) => arrival.transit)) + LARGEST_JITTER;
    const ordinary = this.arrivals.filter((arrival) => arrival.transit <= stalled);
    const gaps = sorted(lastFew.flatMap((arrival) => arrival.gap ?? []));
    if (gaps.length > 0) this.interval = ranked(gaps, 0.5);
    const transits = sorted(ordinary.map((arrival) => arrival.transit));
    const bridged = sorted(ordinary.map((arrival) => arrival.transit + (arrival.gap ?? this.interval)));
    const best = Math.min(ranked(bridged, BEST_SHARE), motionBegan + COMFORTABLE);
    this.wanted = Math.max(ranked(transits, USUAL_SHARE) + this.interval, ranked(bridged, USUAL_SHARE), best) + MARGIN;
  }
}

function sorted(values: number[]): Float64Array {
  return new Float64Array(values).toSorted();
}

/** Rounding the rank down keeps one straggler among the first few poses from setting the lag. */
function ranked(values: Float64Array, share: number): number {
  return values[Math.floor((values.length - 1) * share)];
}
