// Lays a tracked face over a made-up one, region by region.
import { BLENDSHAPE_COUNT, type Face, neutralFace, REGION_OF, type TrackedFace } from "../body/face";
import { clamp } from "../body/math";
import type { Seconds } from "../clock";
import { TRACKING_FADE_IN, TRACKING_FADE_OUT } from "../generated/constants/animation";
import { REGION_INDEX, REGIONS } from "./pose-face";

export class Crossfade {
  /** How much of each region is the tracker's. */
  private readonly shares: number[];
  /** As each region was last tracked, to fade out from. */
  private readonly held = neutralFace();

  /** What is tracked from the start has nothing to fade in from. */
  constructor(first: TrackedFace) {
    this.shares = REGIONS.map((region) => (first.regions & region ? 1 : 0));
  }

  apply(elapsed: Seconds, tracked: TrackedFace, face: Face): void {
    for (let index = 0; index < REGIONS.length; index++) {
      const time = tracked.regions & REGIONS[index] ? TRACKING_FADE_IN : -TRACKING_FADE_OUT;
      this.shares[index] = clamp(this.shares[index] + elapsed / time, 0, 1);
    }
    for (let shape = 0; shape < BLENDSHAPE_COUNT; shape++) {
      if (tracked.regions & REGION_OF[shape]) this.held[shape] = tracked.face[shape];
      const share = this.shares[REGION_INDEX[shape]];
      // In this form, a whole share gives exactly what was tracked.
      face[shape] = face[shape] * (1 - share) + this.held[shape] * share;
    }
  }
}
