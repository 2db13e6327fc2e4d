// Thins a display's frames to the rate at which poses are sent.
import { POSE_INTERVAL } from "../body/pose";
import type { Seconds } from "../clock";

/** How early a pose may be: more than a 30 Hz source's jitter, and less than a 120 Hz source's interval. */
const SLACK: Seconds = 0.007;

export class Pace {
  private due = -Infinity;

  /** Whether to send the pose captured at `time`. */
  handleTime(time: Seconds): boolean {
    if (time < this.due - SLACK) return false;
    // Following the source part of the way keeps one that runs a little fast from losing a pose.
    this.due = time + Math.max(this.due - time, -SLACK) / 2 + POSE_INTERVAL;
    return true;
  }
}
