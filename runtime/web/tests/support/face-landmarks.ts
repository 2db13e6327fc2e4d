// A made-up face before a made-up camera, as the landmarks that are used. Lengths are in millimetres.
import { Euler, MathUtils, Vector3 } from "three";
import { BLENDSHAPE_NAMES } from "../../src/body/face";
import type { Seconds } from "../../src/clock";
import { FaceSolver } from "../../src/webcam/face/face-solver";
import * as marks from "../../src/webcam/face/landmarks";

const FOCAL_LENGTH = 557;

/** How one person differs from another. */
export interface Features {
  mouthWidth: number;
  eyeOpening: number;
  browHeight: number;
  /** The share of its opening that the model leaves a shut eye. */
  shutOpening: number;
}

export const USUAL: Features = { mouthWidth: 50, eyeOpening: 10, browHeight: 19, shutOpening: 0.2 };

export interface Act extends Partial<Features> {
  /** From 0 to 1. */
  shutLeft?: number;
  shutRight?: number;
  smile?: number;
  pucker?: number;
  brows?: number;
  /** Between the lips. */
  gap?: number;
  /** Degrees. */
  gazeLeft?: number;
  pitch?: number;
  yaw?: number;
  roll?: number;
  /** From the camera. */
  left?: number;
  distance?: number;
  /** The most that the model errs by. */
  noise?: number;
  /** The share of their contrast that the eyes lose. */
  blur?: number;
}

function layOut(act: Act): Vector3[] {
  const { mouthWidth, eyeOpening, browHeight, shutOpening } = { ...USUAL, ...act };
  const { smile = 0, pucker = 0, brows = 0, gap = 0, gazeLeft = 0 } = act;
  const points = marks.newPoints();
  const put = (list: number[], x: number, y: number, z: number): void =>
    list.forEach((mark) => points[mark].set(x, y, z));
  put(marks.FOREHEAD, 0, 55, 15);
  put(marks.NOSE_BASE, 0, -45, 15);
  put(marks.MOUTH.upperOuter, 0, -58, 20);
  put(marks.MOUTH.upperInner, 0, -66, 15);
  put(marks.MOUTH.lowerInner, 0, -66.5 - gap, 15);
  put(marks.MOUTH.lowerOuter, 0, -75 - gap, 18);
  [1, -1].forEach((sign, side) => {
    const eye = marks.EYES[side];
    const shut = [act.shutLeft, act.shutRight][side] ?? 0;
    put(marks.FLANKS[side], 67 * sign, 5, -45);
    put([eye.inner], 17 * sign, 0, 0);
    put([eye.outer], 45 * sign, 0, 0);
    put(eye.lowerLid, 31 * sign, -4, 4);
    put(eye.upperLid, 31 * sign, -4 + eyeOpening * MathUtils.lerp(1, shutOpening, shut), 4);
    // The model puts the iris of a shut eye in its middle.
    put([eye.iris], 31 * sign + 11 * Math.sin(MathUtils.degToRad(gazeLeft)) * (1 - shut), 1, 4);
    put(marks.BROWS[side].inner, 20 * sign, browHeight + 6 * brows, 14);
    put(marks.BROWS[side].outer, 42 * sign, browHeight + 6 * brows, 8);
    const corner = mouthWidth / 2 + 6 * smile - 5 * pucker - 0.07 * gap;
    put([marks.MOUTH.corners[side]], corner * sign, -66 + 6 * smile - gap / 3, 0);
  });
  return points;
}

export function sightingOf(act: Act): marks.Sighting {
  const { pitch = 0, yaw = 0, roll = 0, left = 0, distance = 600, noise = 0, blur = 0 } = act;
  const turn = new Euler(MathUtils.degToRad(pitch - 6), MathUtils.degToRad(yaw), MathUtils.degToRad(roll), "YXZ");
  const error = (): number => noise * (2 * MathUtils.seededRandom() - 1);
  const pixels = FOCAL_LENGTH / distance;
  const points = layOut(act).map((point) => {
    const { x, y, z } = point.add(new Vector3(error(), error(), error())).applyEuler(turn);
    const nearer = FOCAL_LENGTH / (distance - z);
    return new Vector3(x * nearer + left * pixels, y * nearer, z * pixels);
  });
  const eyeContrasts = [act.shutLeft, act.shutRight].map((shut = 0) => (1 - blur) * MathUtils.lerp(0.2, 0.03, shut));
  return { points, focalLength: FOCAL_LENGTH, eyeContrasts };
}

/** The weights that are not zero, by name. */
export type Weights = Partial<Record<string, number>>;

/** Someone who acts before a solver. */
export class Sitting {
  readonly solver = new FaceSolver();
  private time: Seconds = 0;

  constructor(
    private readonly always: Act = {},
    private readonly rate = 30,
  ) {
    MathUtils.seededRandom(1);
  }

  /** Returns the face at each picture. With no act, nobody is in view. */
  film(duration: Seconds, act: Act | ((time: Seconds) => Act) | undefined): Weights[] {
    return Array.from({ length: Math.round(duration * this.rate) }, (_, picture) => {
      const now = typeof act === "function" ? act(picture / this.rate) : act;
      this.time += 1 / this.rate;
      this.solver.handleSighting(this.time, now && sightingOf({ ...this.always, ...now }));
      const named = BLENDSHAPE_NAMES.map((name, shape) => [name, this.solver.tracked.face[shape]] as const);
      return Object.fromEntries(named.filter(([, weight]) => weight !== 0));
    });
  }

  /** Returns the face at the end. */
  hold(duration: Seconds, act: Act | undefined): Weights {
    return this.film(duration, act).at(-1) ?? {};
  }
}
