// Leaves gaps between very slow frames while a face is being sent. Without a GPU the page can do nothing else during
// a frame, so others would see that face no more often than the room is drawn here.
import type { Seconds } from "../clock";

/** Faces that wait longer than this are too old to send. */
const SLOW_FRAME: Seconds = 0.1;
/** In a row, since one alone may be an avatar that has just come. */
const SLOW_FRAMES = 3;
/** In the times that a frame takes. */
const REST = 3;
const LONGEST_REST: Seconds = 1;

export class DrawPacer {
  private drawnAt: Seconds | undefined;
  private slowFrames = 0;
  private due: Seconds = -Infinity;

  /** Whether to draw in this animation frame. */
  pollDue(now: Seconds, sendsFace: boolean): boolean {
    if (this.drawnAt !== undefined) {
      const took = now - this.drawnAt;
      this.slowFrames = took > SLOW_FRAME ? this.slowFrames + 1 : 0;
      if (this.slowFrames >= SLOW_FRAMES) this.due = now + Math.min(REST * took, LONGEST_REST);
    }
    const isDue = !sendsFace || now >= this.due;
    this.drawnAt = isDue ? now : undefined;
    return isDue;
  }
}
