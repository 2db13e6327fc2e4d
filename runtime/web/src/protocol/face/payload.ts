// What a face's payload holds, and how likely each part of it is. docs/FACE-STREAM.md specifies it.
import { ALL_REGIONS, REGION_OF } from "../../body/face";
import { WireError } from "../bytes";
import { KEY } from "../layered/phase";
import { CERTAIN, codeBits, type Coder } from "../layered/range";
import { codeResidual, ONE, quotient } from "../layered/residual";
import { CHANNELS, type FaceSteps, newFaceSteps, REGIONS } from "./channels";

const REGION_BITS = 4;
/** The adaptive scale is in sixteenths of what was expected. */
const LARGEST_SCALE = 16 * ONE;
const NONE = newFaceSteps();

/** Codes everything after the phase. A reader leaves the face in `steps`. */
export function codeFace(coder: Coder, phase: number, references: readonly FaceSteps[], steps: FaceSteps): void {
  const latest = references.at(0) ?? NONE;
  const earlier = references.at(1) ?? latest;
  steps[REGIONS] = phase === KEY ? codeRegions(coder, steps[REGIONS]) : latest[REGIONS];
  let adaptiveScale = ONE;
  for (let channel = 0; channel < REGIONS; channel++) {
    if (!(steps[REGIONS] & REGION_OF[channel])) {
      steps[channel] = 0;
      continue;
    }
    // A face changes course too often for its velocity to help, but its two sides mostly move together.
    const { steps: most, twin } = CHANNELS[channel];
    const held = latest[channel];
    const moved = Math.abs(held - earlier[channel]);
    const change = twin === null ? 0 : steps[twin] - latest[twin];
    const predicted = Math.max(0, Math.min(held + change, most));
    const usual = twin === null ? usualAlone(phase, most, held, moved) : usualWithTwin(phase, change, moved);
    const residual = codeResidual(coder, steps[channel] - predicted, quotient(usual * adaptiveScale, ONE) + 1);
    steps[channel] = predicted + residual;
    if (steps[channel] < 0 || steps[channel] > most) throw new WireError("the face is damaged");
    // Neighbouring channels are busy or quiet together.
    const seen = Math.min(quotient(Math.abs(residual) * ONE * ONE, usual), LARGEST_SCALE);
    if (phase !== KEY) adaptiveScale = (7 * adaptiveScale + seen + 4) >> 3;
  }
}

function codeRegions(coder: Coder, regions: number): number {
  return coder.flag(regions !== ALL_REGIONS, (CERTAIN / 8) * 7) ? codeBits(coder, regions, REGION_BITS) : ALL_REGIONS;
}

function usualAlone(phase: number, most: number, held: number, moved: number): number {
  if (phase === KEY) return 2 * most;
  // An even phase is twice as far from its latest reference as an odd one.
  return ((most >> 4) + (held === 0 ? 0 : 2) + 4 * moved) * (phase % 2 === 0 ? 2 : 1);
}

function usualWithTwin(phase: number, change: number, moved: number): number {
  return phase === KEY ? 4 + 2 * change : 2 + 3 * Math.abs(change) + moved;
}
