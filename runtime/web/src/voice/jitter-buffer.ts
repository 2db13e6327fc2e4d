// Holds one speaker's frames just long enough to hide the network's jitter, and conceals those that are lost.
import type { Seconds } from "../clock";
import {
  CLOCK_RESTART,
  DELAY_MARGIN,
  FRAME_DURATION,
  IN_TIME_SHARE,
  LOUD_LEEWAY,
  MAX_AUDIO_LEAD,
  MAX_CONCEALED,
  MAX_WAIT,
  MAX_WAITING,
  QUIET_LEEWAY,
  QUIET_LOUDNESS,
  TRANSIT_HISTORY,
} from "../generated/constants/voice";
import { Concealer } from "./concealer";
import type { DecodedVoice } from "./frame";

/** What a frame of audio was made from: the time of a record, or nothing that arrived. */
export type Played = Seconds | "concealed";

const scratch = new Float64Array(TRANSIT_HISTORY);

export class JitterBuffer {
  private readonly concealer = new Concealer();
  /** In order of time. */
  private readonly waiting: DecodedVoice[] = [];
  /** A ring of the listener's clock less the speaker's, at each arrival: so no clocks need agree. */
  private readonly transits = new Float64Array(TRANSIT_HISTORY);
  private arrivals = 0;
  /** The time of the next frame to play. */
  private next: Seconds = -Infinity;
  private isPlaying = false;
  /** Frames in a row. */
  private concealed = 0;

  /** Duplicates must have been taken out, as they are before decoding. */
  handleVoice(now: Seconds, voice: DecodedVoice): void {
    // Even a record that is too late to play tells how long to wait.
    this.transits[this.arrivals++ % TRANSIT_HISTORY] = now - voice.time;

    const isTooLate = voice.time >= this.next - CLOCK_RESTART && voice.time < this.next - FRAME_DURATION / 2;
    if (isTooLate || this.waiting.length === MAX_WAITING) return;
    const slot = this.waiting.findLastIndex((held) => held.time < voice.time) + 1;
    this.waiting.splice(slot, 0, voice);
  }

  /**
   * Writes the frame that is mixed at `now`, and heard `outputLatency` later. Nothing while the speaker is silent.
   * `motionLag` is the listener's clock less the time of the speaker's pose that is being shown.
   */
  pollFrame(
    now: Seconds,
    motionLag: Seconds | undefined,
    outputLatency: Seconds,
    out: Float32Array,
  ): Played | undefined {
    const { waiting } = this;
    if (!this.isPlaying && waiting.length === 0) return undefined;
    const lipSyncDelay = motionLag === undefined ? -Infinity : motionLag - outputLatency - MAX_AUDIO_LEAD;
    const due = now - this.targetDelay(lipSyncDelay);

    // A buffer that is too long drops frames.
    while (waiting.length > 1 && due - waiting[0].time > leeway(waiting[0])) this.play(out);
    const first = waiting.at(0);
    const isNext = first && (this.isPlaying ? first.time < this.next + FRAME_DURATION / 2 : first.time <= due);
    // One that is too short grows by a concealed frame.
    const isEarly = first && first.time - due > leeway(first);
    if (isNext && !isEarly) {
      this.isPlaying = true;
      this.concealed = 0;
      return this.play(out);
    }

    if (!this.isPlaying || this.concealed === MAX_CONCEALED) {
      this.isPlaying = false;
      return undefined;
    }
    // With later ones here, it is lost. With none, it may only be late, and its turn is kept for it.
    if (first && !isNext && this.next <= due) this.next += FRAME_DURATION;
    this.concealed++;
    this.concealer.conceal(out);
    return "concealed";
  }

  private play(out: Float32Array): Played {
    const [{ time, samples }] = this.waiting.splice(0, 1);
    this.next = time + FRAME_DURATION;
    this.concealer.handleFrame(samples, out);
    return time;
  }

  /** Something must have arrived. */
  private targetDelay(lipSyncDelay: Seconds): Seconds {
    scratch.set(this.transits);
    const sorted = scratch.subarray(0, Math.min(this.arrivals, TRANSIT_HISTORY)).sort();
    const quickest = sorted[0];
    const inTime = sorted[Math.round((sorted.length - 1) * IN_TIME_SHARE)];
    return Math.min(Math.max(inTime + DELAY_MARGIN, lipSyncDelay), quickest + MAX_WAIT);
  }
}

/** How far off its time a frame may be before the buffer changes length, which is best done where it is quiet. */
function leeway({ loudness }: DecodedVoice): Seconds {
  return loudness >= QUIET_LOUDNESS ? QUIET_LEEWAY : LOUD_LEEWAY;
}
