// Holds one speaker's frames just long enough to hide the network's jitter, and makes up for those that are lost.
import type { Seconds } from "../clock";
import { Concealer } from "./concealer";
import { type DecodedVoice, STEP } from "./frame";

/** Records whose lateness is remembered, and the share of them that must be in time. */
const HISTORY = 250;
const IN_TIME = 0.98;
const MARGIN: Seconds = 0.012;
/** The most that is waited beyond the quickest record's time. Later speech is no longer a conversation. */
const LONGEST_WAIT: Seconds = 0.3;
const MOST_WAITING = 50;
/** Frames that are made up with nothing waiting, before the speaker is taken to have stopped. */
const MOST_GUESSES = 3;
/** How far sound may come before the movement that made it, and not be noticed (ITU-R BT.1359). */
const TOLERABLE_LEAD: Seconds = 0.04;
const QUIET = 42;

/** How far off its time a frame may be before the buffer changes length, which is best done where it is quiet. */
function leeway({ loudness }: DecodedVoice): Seconds {
  return (loudness < QUIET ? 6 : 1.5) * STEP;
}

export class JitterBuffer {
  private readonly concealer = new Concealer();
  /** In order of time. */
  private readonly waiting: DecodedVoice[] = [];
  /** The listener's clock less the speaker's, at each arrival: so no clocks need agree. */
  private readonly lateness = new Float64Array(HISTORY);
  private readonly ranked = new Float64Array(HISTORY);
  private arrivals = 0;
  /** The time of the next frame to play. */
  private next: Seconds = -Infinity;
  private isPlaying = false;
  private guesses = 0;

  /** Repeats have been taken out already, so even a frame that is too late tells how long to wait. */
  handleVoice(now: Seconds, voice: DecodedVoice): void {
    this.lateness[this.arrivals++ % HISTORY] = now - voice.time;
    const isPast = voice.time >= this.next - 1 && voice.time < this.next - STEP / 2;
    if (isPast || this.waiting.length === MOST_WAITING) return;
    this.waiting.splice(this.waiting.findLastIndex(({ time }) => time < voice.time) + 1, 0, voice);
  }

  /** Writes the frame that starts to play at `now`, and says what it was made from. Nothing during silence. */
  pollFrame(now: Seconds, motionLag: Seconds | undefined, out: Float32Array): "record" | "guess" | undefined {
    const { waiting } = this;
    if (!this.isPlaying && waiting.length === 0) return undefined;
    const due = now - this.wantedLag(motionLag);
    while (waiting.length > 1 && due - waiting[0].time > leeway(waiting[0])) this.play(out);
    const first = waiting.at(0);
    const isNext = first && (this.isPlaying ? first.time < this.next + STEP / 2 : first.time <= due);
    if (isNext && first.time - due <= leeway(first)) {
      [this.isPlaying, this.guesses] = [true, 0];
      this.play(out);
      return "record";
    }
    this.isPlaying &&= ++this.guesses <= MOST_GUESSES;
    if (!this.isPlaying) return undefined;
    // With later ones here, it is lost. With none, it may only be late, and its turn is kept for it.
    if (first && !isNext && this.next <= due) this.next += STEP;
    this.concealer.guess(out);
    return "guess";
  }

  private play(out: Float32Array): void {
    const [{ time, samples }] = this.waiting.splice(0, 1);
    this.next = time + STEP;
    this.concealer.handleFrame(samples, out);
  }

  private wantedLag(motionLag: Seconds = -Infinity): Seconds {
    this.ranked.set(this.lateness);
    const ranked = this.ranked.subarray(0, Math.min(this.arrivals, HISTORY)).sort();
    const usual = ranked[Math.round((ranked.length - 1) * IN_TIME)];
    return Math.min(Math.max(usual + MARGIN, motionLag - TOLERABLE_LEAD), ranked[0] + LONGEST_WAIT);
  }
}
