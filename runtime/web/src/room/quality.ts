// What this viewer has really seen: for the server's metrics, and for the page's own panel.
import { clamp } from "../body/math";
import type { Seconds } from "../clock";
import { ReportT } from "../generated/bodycast";
import type { Shown } from "./person";

const MOST_SAMPLES = 32;
/** Metres that physics must move a joint for the frame to count as corrected. */
const CORRECTED = 0.01;

/** Whole milliseconds. */
interface Sample {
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
  readonly samples: Sample[] = [];

  handleFrame(
    everyone: readonly Pick<Shown, "captured" | "transit" | "correction">[],
    played: Seconds,
    drawn: Seconds,
  ): void {
    for (const { captured, transit, correction } of everyone) {
      this.frames++;
      if (correction > CORRECTED) this.correctedFrames++;
      if (captured === undefined) {
        this.frozenFrames++;
        continue;
      }
      const slot =
        this.samples.length < MOST_SAMPLES
          ? this.samples.length
          : Math.floor(Math.random() * (this.frames - this.frozenFrames));
      if (slot >= MOST_SAMPLES) continue;
      const [total, waited] = [drawn - captured, played - captured - transit];
      this.samples[slot] = {
        total: milliseconds(total),
        transit: milliseconds(transit),
        playout: milliseconds(waited),
      };
    }
  }

  toReport(datagramsReceived: number): ReportT {
    const [totals, transits, playouts] = (["total", "transit", "playout"] as const).map((part) =>
      this.samples.map((sample) => sample[part]),
    );
    return new ReportT(
      true,
      totals,
      transits,
      playouts,
      this.frames,
      this.frozenFrames,
      this.correctedFrames,
      datagramsReceived,
    );
  }
}

function milliseconds(duration: Seconds): number {
  return clamp(Math.round(duration * 1000), 0, 0xffff);
}
