// One level's morph targets, from its `Morphs` to plain arrays. docs/PROTOCOL.md specifies the format.
import { BLENDSHAPE_COUNT, type Blendshape } from "../body/face";
import * as wire from "../generated/bodycast";
import {
  LONGEST_MORPH_OFFSET,
  MAX_MORPH_OFFSETS,
  MAX_MORPHED_VERTICES,
  MORPHS_VERSION,
} from "../generated/constants/morph";
import { WireError } from "./bytes";
import { CheckedBuffer } from "./control";
import type { Surface } from "./geometry";
import { requireWithin } from "./manifest";
import { predictorsOf } from "./morph-predictor";

/** Comes before a residual that needs two bytes. */
const ESCAPE = 0x80;

/** What one blendshape does to one surface at full weight, in the bind pose and before skinning. */
export interface MorphTarget {
  shape: Blendshape;
  /** Only those that move, in rising order. */
  vertices: Uint32Array;
  /** Three for each. */
  offsets: Float32Array;
}

/** Each surface's targets. `bytes` have been unzipped. */
export function readMorphs(bytes: Uint8Array, surfaces: readonly Surface[]): MorphTarget[][] {
  const morphs = wire.Morphs.getRootAsMorphs(new CheckedBuffer(bytes));
  if (morphs.version() !== MORPHS_VERSION) return surfaces.map(() => []);
  valid(morphs.surfacesLength() === surfaces.length);
  let vertexCount = 0;
  let offsetCount = 0;
  return surfaces.map((surface, index) => {
    const stored = valid(morphs.surfaces(index));
    const shapes = valid(stored.shapesArray());
    valid(shapes.every((shape, at) => shape < BLENDSHAPE_COUNT && (at === 0 || shape > shapes[at - 1])));
    const moving = movingVertices(valid(stored.movingArray()), surface.positions.length / 3);
    requireWithin((vertexCount += moving.length), MAX_MORPHED_VERTICES, "morphed vertices");

    const predictors = predictorsOf(surface, moving);
    const residuals = valid(stored.residualsArray());
    const axes = [0, 1, 2].map(() => new Int16Array(moving.length + 1));
    let at = 0;
    const targets = Array.from(shapes, (shape) => {
      for (const values of axes) at = readAxis(residuals, at, predictors, values);
      const target = targetOf(shape, moving, axes, morphs.step());
      requireWithin((offsetCount += target.vertices.length), MAX_MORPH_OFFSETS, "offsets in morph targets");
      return target;
    });
    valid(at === residuals.length);
    return targets;
  });
}

function movingVertices(bits: Uint8Array, count: number): number[] {
  valid(bits.length === Math.ceil(count / 8));
  const moving: number[] = [];
  for (let vertex = 0; vertex < 8 * bits.length; vertex++) {
    if ((bits[vertex >> 3] >> (vertex & 7)) & 1) moving.push(vertex);
  }
  valid((moving.at(-1) ?? -1) < count);
  return moving;
}

/** Returns where the next axis starts. Sums wrap as they are stored. */
function readAxis(residuals: Uint8Array, start: number, predictors: Uint32Array, values: Int16Array): number {
  let at = start;
  for (let slot = 1; slot < values.length; slot++) {
    const first = residuals[at++];
    const residual = first === ESCAPE ? residuals[at++] | (residuals[at++] << 8) : (first << 24) >> 24;
    const predicted =
      values[predictors[3 * slot]] + values[predictors[3 * slot + 1]] - values[predictors[3 * slot + 2]];
    values[slot] = predicted + residual;
  }
  valid(at <= residuals.length);
  return at;
}

function targetOf(shape: Blendshape, moving: readonly number[], [x, y, z]: Int16Array[], step: number): MorphTarget {
  const vertices: number[] = [];
  const offsets: number[] = [];
  for (let slot = 1; slot <= moving.length; slot++) {
    if ((x[slot] | y[slot] | z[slot]) === 0) continue;
    valid(Math.sqrt(x[slot] ** 2 + y[slot] ** 2 + z[slot] ** 2) * Math.abs(step) < LONGEST_MORPH_OFFSET);
    vertices.push(moving[slot - 1]);
    offsets.push(x[slot] * step, y[slot] * step, z[slot] * step);
  }
  return { shape, vertices: new Uint32Array(vertices), offsets: new Float32Array(offsets) };
}

function valid<T>(value: T | null | false): T {
  if (!value) throw new WireError("it is damaged at its morph targets");
  return value;
}
