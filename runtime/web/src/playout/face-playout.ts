// One sender's faces, as a curve through time. The pose's playout says which instant to show.
import { BLENDSHAPE_COUNT, REGION_OF, TrackedFace } from "../body/face";
import { clamp } from "../body/math";
import type { Seconds } from "../clock";
import {
  FACE_TIMEOUT,
  LONGEST_AWAITED_GAP,
  MOST_SMOOTHING_LAG,
  RELEASE_TIME,
  RELEASED_WEIGHT,
  STEP_SMOOTHING_TIME,
} from "../generated/constants/face_stream";
import { BUFFER_CAPACITY, MAX_BRIDGED_GAP } from "../generated/constants/playout";
import { POSE_INTERVAL } from "../generated/constants/pose_codec";

interface Held {
  time: Seconds;
  tracked: TrackedFace;
}

const sent = new TrackedFace();

export class FacePlayout {
  /** As last polled. */
  readonly shown = new TrackedFace();
  private shownTime: Seconds = -Infinity;
  /** In order of time. */
  private readonly faces: Held[] = [];

  /** Keeps a copy. Returns the gap since the face before, if that is worth waiting out. */
  handleFace(time: Seconds, tracked: TrackedFace): Seconds | undefined {
    const { faces } = this;
    const spare = faces.length === BUFFER_CAPACITY ? faces.shift() : undefined;
    const slot = faces.findLastIndex((held) => held.time < time) + 1;
    if (faces.at(slot)?.time !== time) {
      faces.splice(slot, 0, { time, tracked: (spare?.tracked ?? new TrackedFace()).copy(tracked) });
    }
    if (slot === 0) return undefined;
    const gap = time - faces[slot - 1].time;
    return gap <= LONGEST_AWAITED_GAP && !this.isUnchanged(slot - 1) ? gap : undefined;
  }

  /** The face at a motion time, which should not run backward. A region that is lost relaxes before it is given up. */
  pollFace(time: Seconds): TrackedFace {
    const { shown } = this;
    const elapsed = clamp(time - this.shownTime, 0, FACE_TIMEOUT);
    this.shownTime = time;
    this.faceAt(time, sent);
    if (shown.regions === 0) return shown.copy(sent);

    const smoothing = Math.exp(-elapsed / STEP_SMOOTHING_TIME);
    const release = Math.exp(-elapsed / RELEASE_TIME);
    let relaxing = 0;
    for (let shape = 0; shape < BLENDSHAPE_COUNT; shape++) {
      const region = shown.regions & REGION_OF[shape];
      if (region & sent.regions) {
        const lag = (shown.face[shape] - sent.face[shape]) * smoothing;
        sent.face[shape] += clamp(lag, -MOST_SMOOTHING_LAG, MOST_SMOOTHING_LAG);
      } else if (region && shown.face[shape] * release > RELEASED_WEIGHT) {
        sent.face[shape] = shown.face[shape] * release;
        relaxing |= region;
      }
    }
    sent.regions |= relaxing;
    return shown.copy(sent);
  }

  private isUnchanged(index: number): boolean {
    if (index < 1) return false;
    const { face, regions } = this.faces[index].tracked;
    const before = this.faces[index - 1].tracked;
    return regions === before.regions && face.every((weight, shape) => weight === before.face[shape]);
  }

  private faceAt(time: Seconds, out: TrackedFace): TrackedFace {
    const index = this.faces.findLastIndex((held) => held.time <= time);
    if (index < 0 || time - this.faces[index].time > FACE_TIMEOUT) return out.clear();
    const from = this.faces[index];
    const to = this.faces.at(index + 1);
    out.copy(from.tracked);
    if (to?.tracked.regions !== out.regions) return out;
    // A still face is sent seldom, and stays as it is until just before the next.
    const gap = to.time - from.time;
    const span = this.isUnchanged(index) || gap > MAX_BRIDGED_GAP ? Math.min(gap, POSE_INTERVAL) : gap;
    const share = Math.max(0, 1 - (to.time - time) / span);
    for (let shape = 0; shape < BLENDSHAPE_COUNT; shape++) {
      out.face[shape] += (to.tracked.face[shape] - out.face[shape]) * share;
    }
    return out;
  }
}
