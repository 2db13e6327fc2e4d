// Thins a display's frames to the rate at which poses are sent.
import { POSE_INTERVAL } from "../generated/constants/pose_codec";
import type { Seconds } from "../clock";

import { PACING_SLACK } from "../generated/constants/pose_codec";

export class Pacer {
  private due = -Infinity;

  /** Whether to send the pose captured at `time`. */
  handleTime(time: Seconds): boolean {
    if (time < this.due - PACING_SLACK) return false;
    // Following the source part of the way keeps one that runs a little fast from losing a pose.
    this.due = time + Math.max(this.due - time, -PACING_SLACK) / 2 + POSE_INTERVAL;
    return true;
  }
}
