// Poses and faces are predicted in three layers of time. docs/POSES.md specifies them.
import { CERTAIN, type Coder } from "./range";
import { quotient } from "./residual";

/** A frame's phase is its place in its group, which begins with a key: a frame that needs no other. */
export const KEY = 0;
export const PHASES = 6;
/** For each phase, the phases that it rests on, the later first. */
export const REFERENCES: readonly (readonly number[])[] = [[], [0], [0], [2, 0], [2, 0], [4, 2]];

export function layerOf(phase: number): number {
  return phase === KEY ? 0 : 1 + (phase % 2);
}

export function codePhase(coder: Coder, phase: number): number {
  let found = 0;
  while (found < PHASES - 1 && coder.flag(phase > found, quotient(CERTAIN, PHASES - found))) found++;
  return found;
}
