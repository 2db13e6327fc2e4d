// One encoding for every viewer, which follows a busy face less closely rather than grow.
import type { TrackedFace } from "../../body/face";
import { BYTES_PER_PART, DEAD_BAND, MOST_BYTES_OVER, TARGET_BYTES } from "../../generated/constants/face_stream";
import { STILL_COPIES } from "../../generated/constants/pose_codec";
import { LayeredEncoder } from "../layered/encoder";
import { KEY } from "../layered/phase";
import { FACE_KIND, type WireRecord } from "../record";
import { follow, newFaceSteps, REGIONS } from "./channels";
import { codeFace } from "./payload";

export class FaceEncoder {
  private readonly layers = new LayeredEncoder(FACE_KIND, newFaceSteps, codeFace);
  private readonly steps = newFaceSteps();
  /** How far the payloads so far have gone over their target. */
  private bytesOver = 0;
  /** How many more times to say that nothing is tracked. */
  private releasesLeft = 0;

  /** Returns nothing while the face is still or is not tracked, and there is nothing new to say. */
  encode(time: number, tracked: TrackedFace): WireRecord | undefined {
    const { layers, steps } = this;
    follow(steps, tracked, DEAD_BAND + Math.floor(this.bytesOver / BYTES_PER_PART));
    const isRelease = steps[REGIONS] === 0;
    if (isRelease && this.releasesLeft === 0) return undefined;
    this.releasesLeft = isRelease ? this.releasesLeft - 1 : STILL_COPIES;
    // Only a key states the regions, and a release should reach even those who get nothing else.
    const isKey = isRelease || steps[REGIONS] !== layers.last[REGIONS];
    const record = layers.encode(time, isKey ? KEY : layers.phaseAt(time), steps);

    const bytes = record?.payload.length ?? 0;
    this.bytesOver = Math.max(0, Math.min(this.bytesOver + bytes - TARGET_BYTES, MOST_BYTES_OVER));
    return record;
  }
}
