// The numbers of those of MediaPipe Face Mesh's landmarks that are used. Pairs are the person's left, then their right.
import { Vector3 } from "three";

export const LANDMARK_COUNT = 478;

/** One face in one picture. */
export interface Sighting {
  /** In pixels from the picture's middle: x to its right, y up, and z toward the camera from the head's middle. */
  points: Vector3[];
  /** In pixels. */
  focalLength: number;
  /** See `eyeContrast`. */
  eyeContrasts: number[];
}

export function newPoints(): Vector3[] {
  return Array.from({ length: LANDMARK_COUNT }, () => new Vector3());
}

export const EYES = [
  { inner: 362, outer: 263, upperLid: [385, 386, 387], lowerLid: [380, 374, 373], iris: 473 },
  { inner: 133, outer: 33, upperLid: [158, 159, 160], lowerLid: [153, 145, 144], iris: 468 },
];

export const BROWS = [
  { inner: [336, 285, 296, 295], outer: [334, 282, 293, 283] },
  { inner: [107, 55, 66, 65], outer: [105, 52, 63, 53] },
];

export const MOUTH = {
  corners: [291, 61],
  /** The middles of the lips' edges, from the top down. */
  upperOuter: [0, 37, 267],
  upperInner: [13, 82, 312],
  lowerInner: [14, 87, 317],
  lowerOuter: [17, 84, 314],
};

export const NOSE_BASE = [2, 97, 326, 98, 327];
export const FOREHEAD = [10, 109, 338, 67, 297];
/** Points that no expression moves much: the temples, the cheekbones and the eyes' corners. */
export const FLANKS = [
  [356, 454, 389, 251, 446, 263, 362],
  [127, 234, 162, 21, 226, 33, 133],
];

/** Writes the mean of some points to `out`. */
export function middleOf(points: readonly Vector3[], marks: readonly number[], out: Vector3): Vector3 {
  out.set(0, 0, 0);
  for (const mark of marks) out.add(points[mark]);
  return out.divideScalar(marks.length);
}

/** The mean of one coordinate of some points. */
export function meanOf(points: readonly Vector3[], marks: readonly number[], axis: "x" | "y"): number {
  let sum = 0;
  for (const mark of marks) sum += points[mark][axis];
  return sum / marks.length;
}
