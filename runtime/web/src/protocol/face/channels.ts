// A face as whole numbers: one for each channel of schemas/face-1.json, and then its regions.
import table from "../../../../../schemas/face-1.json";
import { ALL_REGIONS, REGION_OF, type TrackedFace } from "../../body/face";
import { END_SNAP, PARTS_PER_STEP } from "../../generated/constants/face_stream";

export const CHANNELS = table.channels;
/** Where the regions are. The channels outside them are zero. */
export const REGIONS = CHANNELS.length;

export type FaceSteps = Int32Array;

export function newFaceSteps(): FaceSteps {
  return new Int32Array(REGIONS + 1);
}

/** Moves each channel that is more than `deadBand` parts of a step out. The format leaves this to the encoder. */
export function follow(steps: FaceSteps, { face, regions }: TrackedFace, deadBand: number): void {
  steps[REGIONS] = regions & ALL_REGIONS;
  for (let channel = 0; channel < REGIONS; channel++) {
    const whole = CHANNELS[channel].steps * PARTS_PER_STEP;
    // What is not a number becomes zero.
    const weight = regions & REGION_OF[channel] && face[channel] > 0 ? Math.min(face[channel], 1) : 0;
    const wanted = Math.round(weight * whole);
    const isAtEnd = Math.min(wanted, whole - wanted) <= END_SNAP;
    if (isAtEnd || Math.abs(wanted - steps[channel] * PARTS_PER_STEP) > deadBand) {
      steps[channel] = Math.round(wanted / PARTS_PER_STEP);
    }
  }
}

export function faceFromSteps(steps: FaceSteps, out: TrackedFace): TrackedFace {
  out.regions = steps[REGIONS];
  for (let channel = 0; channel < REGIONS; channel++) out.face[channel] = steps[channel] / CHANNELS[channel].steps;
  return out;
}
