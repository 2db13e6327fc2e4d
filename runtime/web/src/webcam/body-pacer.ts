// How often the body is tracked. The face comes first: the body rests between pictures, for longer while the face
// is slow, and while there is nothing in view but a head and shoulders.
import { clamp } from "../body/math";
import type { Seconds } from "../clock";

/** A face that takes longer than this, on average, misses pictures, and with them blinks. */
const SLOW_FACE: Seconds = 0.035;
const SHORTEST_REST: Seconds = 0.04;
/** The rest doubles while the face is slow, and shrinks by this while it is not. */
const RECOVERY = 0.8;
/** The longest rest, in the times that a body takes to track; and its bounds, within which a body is not forgotten. */
const LONGEST_REST = 6;
const LONGEST_REST_BOUNDS: Seconds[] = [0.2, 2];
/** Often enough to notice a raised hand. */
const CLOSE_UP_REST: Seconds = 0.6;

export class BodyPacer {
  private rest: Seconds = 0;
  private began: Seconds = 0;
  private due: Seconds = -Infinity;
  /** By the faces since the last body. */
  private overrun: Seconds = 0;

  handleFace(took: Seconds): void {
    this.overrun += took - SLOW_FACE;
  }

  /** Whether to track the body in this picture. */
  pollDue(now: Seconds): boolean {
    if (now < this.due) return false;
    this.began = now;
    return true;
  }

  handleAnswer(now: Seconds, { seesFace, seesLimbs }: { seesFace: boolean; seesLimbs: boolean }): void {
    const longest = clamp(LONGEST_REST * (now - this.began), LONGEST_REST_BOUNDS[0], LONGEST_REST_BOUNDS[1]);
    const isFaceSlow = seesFace && this.overrun > 0;
    this.rest = isFaceSlow ? clamp(2 * this.rest, SHORTEST_REST, longest) : RECOVERY * this.rest;
    this.due = now + Math.max(this.rest, seesFace && !seesLimbs ? CLOSE_UP_REST : 0);
    this.overrun = 0;
  }
}
