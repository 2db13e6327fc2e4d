import { MathUtils } from "three";

/** Degrees from the bottom of a screen to its top, so that at least `across` and `up` degrees are in view. */
export function fieldOfView(across: number, up: number, aspect: number): number {
  const halfWidth = Math.tan(MathUtils.degToRad(across) / 2);
  return Math.max(up, MathUtils.radToDeg(2 * Math.atan(halfWidth / aspect)));
}
