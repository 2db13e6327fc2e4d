// Tells a record's first arrival from its redundant copies, even after it has been played.
import type { Seconds } from "../clock";
import { DUPLICATE_HISTORY, FRAME_DURATION } from "../generated/constants/voice";

export class DuplicateFilter {
  /** A ring. */
  private readonly times = new Float64Array(DUPLICATE_HISTORY).fill(-Infinity);
  private nextSlot = 0;

  /** Whether this is the first record for its time. */
  admit(time: Seconds): boolean {
    if (this.times.some((seen) => Math.abs(seen - time) < FRAME_DURATION / 2)) return false;
    this.times[this.nextSlot] = time;
    this.nextSlot = (this.nextSlot + 1) % DUPLICATE_HISTORY;
    return true;
  }
}
