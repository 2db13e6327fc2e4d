// How far a jaw is open.
import type { Seconds } from "../clock";
import { JAW } from "./bones";
import { X } from "./math";
import type { Pose } from "./pose";

/** Radians, for a mouth that is wide open in speech. Lips that were scanned shut cannot part, so it is modest. */
export const JAW_OPENING = 0.09;
/** How far each of the vowels a, i, u, e and o opens it. */
const VOWELS = [1, 0.3, 0.35, 0.55, 0.75];
/** A tracker that has moved the mouth keeps it for this long, through its pauses. */
const TRACKED_FOR: Seconds = 10;
const FAINT = 0.03;

export class Jaw {
  private trackedUntil: Seconds = -Infinity;

  /** Opens it by a tracker's jaw or vowels if there are some, and otherwise by the voice. */
  handlePose(now: Seconds, voice: number | undefined, pose: Pose): void {
    const jaw = pose.rotations[JAW];
    const vowels = VOWELS.reduce((sum, opening, slot) => sum + opening * pose.face[slot], 0);
    const isTurned = 2 * Math.hypot(jaw.x, jaw.y, jaw.z) > FAINT * JAW_OPENING;
    if (isTurned || vowels > FAINT) this.trackedUntil = now + TRACKED_FOR;
    const opening = this.trackedUntil > now ? Math.min(vowels, 1) : (voice ?? 0);
    if (!isTurned && opening > 0) jaw.setFromAxisAngle(X, JAW_OPENING * opening);
  }
}
