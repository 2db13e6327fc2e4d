// Turns frames and traffic into a report for the server every few seconds, and into live statistics.
import { quantile } from "../body/math";
import { clockNow, type Seconds } from "../clock";
import type { Link } from "../link/link";
import type { Transport } from "../link/channel";
import type { Shown } from "./person";
import { milliseconds, Quality } from "./quality";

const READINGS_PER_REPORT = 5;
const BYTES_PER_KILOBIT = 125;

/** Since the last reading. What there was nothing to measure by is absent. */
export interface NetworkStats {
  /** The median, from capture to display. */
  latencyMs?: number;
  roundTripMs?: number;
  receivedKbitS: number;
  sentKbitS: number;
  framesPerSecond: number;
  frozenShare?: number;
  transport?: Transport;
  reconnections: number;
}

export class StatsCollector {
  private forReport = new Quality();
  private forPanel = new Quality();
  private draws = 0;
  private readings = 0;
  /** The mean time between pictures, for each reading since the last report. */
  private frameMs: number[] = [];
  private lastDrawn: Seconds | undefined;
  private timed = { seconds: 0, frames: 0 };
  private last = { at: clockNow(), sent: 0, received: 0 };

  constructor(private readonly link: Link) {
    // A hidden tab draws nothing, which says nothing of how fast the machine is.
    document.addEventListener("visibilitychange", () => (this.lastDrawn = undefined));
  }

  handleFrame(everyone: readonly Shown[], played: Seconds, drawn: Seconds): void {
    this.forReport.handleFrame(everyone, played, drawn);
    this.forPanel.handleFrame(everyone, played, drawn);
    this.draws++;
    if (this.lastDrawn !== undefined) {
      this.timed.seconds += drawn - this.lastDrawn;
      this.timed.frames++;
    }
    this.lastDrawn = drawn;
  }

  /** To be called once a second. */
  read(now: Seconds, sensorStalled: boolean): NetworkStats {
    const { traffic, reconnections, roundTrip, transport } = this.link;
    if (this.timed.frames > 0) this.frameMs.push(milliseconds(this.timed.seconds / this.timed.frames));
    this.timed = { seconds: 0, frames: 0 };
    if (++this.readings % READINGS_PER_REPORT === 0) {
      this.link.report(Object.assign(this.forReport.toReport(), { sensorStalled, frameMs: this.frameMs }));
      this.frameMs = [];
      this.forReport = new Quality();
    }
    const { samples, frames, frozenFrames } = this.forPanel;
    const elapsed = now - this.last.at;
    const latencies = samples.map((sample) => sample.total);
    const stats: NetworkStats = {
      latencyMs: quantile(latencies, 0.5),
      roundTripMs: roundTrip && roundTrip * 1000,
      receivedKbitS: (traffic.received - this.last.received) / elapsed / BYTES_PER_KILOBIT,
      sentKbitS: (traffic.sent - this.last.sent) / elapsed / BYTES_PER_KILOBIT,
      framesPerSecond: this.draws / elapsed,
      frozenShare: frames > 0 ? frozenFrames / frames : undefined,
      transport,
      reconnections,
    };
    this.forPanel = new Quality();
    this.draws = 0;
    this.last = { at: now, ...traffic };
    return stats;
  }
}
