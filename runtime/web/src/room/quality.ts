// What this viewer has really seen: for the server's metrics, and for the page's own panel.
import { clamp } from "../body/math";
import type { Seconds } from "../clock";
import { ReportT } from "../generated/bodycast";
import type { Shown } from "./person";

const MAX_SAMPLES = 32;
/** Metres that physics must move a joint for the frame to count as corrected. */
const MIN_CORRECTION = 0.01;

/** Whole milliseconds. */
interface LatencySample {
  total: number;
  transit: number;
  playout: number;
}

/** A tally over some stretch of time. A frame is one person, drawn once. */
export class Quality {
  frames = 0;
  frozenFrames = 0;
  correctedFrames = 0;
  /** Reservoir sampling (Vitter, 1985) gives every live frame the same chance to be here. */
  readonly samples: LatencySample[] = [];

  handleFrame(
    everyone: readonly Pick<Shown, "captured" | "transit" | "correction">[],
    played: Seconds,
    drawn: Seconds,
  ): void {
    for (const { captured, transit, correction } of everyone) {
      this.frames++;
      if (correction > MIN_CORRECTION) this.correctedFrames++;
      if (captured === undefined) {
        this.frozenFrames++;
        continue;
      }
      const slot =
        this.samples.length < MAX_SAMPLES
          ? this.samples.length
          : Math.floor(Math.random() * (this.frames - this.frozenFrames));
      if (slot >= MAX_SAMPLES) continue;
      this.samples[slot] = {
        total: milliseconds(drawn - captured),
        transit: milliseconds(transit),
        playout: milliseconds(played - captured - transit),
      };
    }
  }

  toReport(): ReportT {
    const totals = this.samples.map((sample) => sample.total);
    const transits = this.samples.map((sample) => sample.transit);
    const playouts = this.samples.map((sample) => sample.playout);
    return new ReportT(true, totals, transits, playouts, this.frames, this.frozenFrames, this.correctedFrames);
  }
}

export function milliseconds(duration: Seconds): number {
  return clamp(Math.round(duration * 1000), 0, 0xffff);
}
