// How far a jaw is open.
import type { Seconds } from "../clock";
import { JAW_OPENING, JAW_TRACKING_HOLD, MIN_TRACKED_OPENING, VOWEL_OPENINGS } from "../generated/constants/voice";
import { JAW } from "./bones";
import { X } from "./math";
import type { Pose } from "./pose";

export class Jaw {
  private trackedUntil: Seconds = -Infinity;

  /** Gives it back to the voice at once. */
  forget(): void {
    this.trackedUntil = -Infinity;
  }

  /** Opens it by a tracker's jaw or vowels if there are some, and otherwise by the voice. */
  handlePose(now: Seconds, voice: number | undefined, pose: Pose): void {
    const jaw = pose.rotations[JAW];
    const vowels = VOWEL_OPENINGS.reduce((sum, opening, slot) => sum + opening * pose.face[slot], 0);
    const isTurned = 2 * Math.hypot(jaw.x, jaw.y, jaw.z) > MIN_TRACKED_OPENING * JAW_OPENING;
    if (isTurned || vowels > MIN_TRACKED_OPENING) this.trackedUntil = now + JAW_TRACKING_HOLD;
    const opening = this.trackedUntil > now ? Math.min(vowels, 1) : (voice ?? 0);
    if (!isTurned && opening > 0) jaw.setFromAxisAngle(X, JAW_OPENING * opening);
  }
}
