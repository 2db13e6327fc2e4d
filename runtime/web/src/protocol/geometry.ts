// One level of an avatar's detail, from its compressed `Geometry` to plain arrays.
import { MeshoptDecoder } from "meshoptimizer/decoder";
import type { JointLimit } from "../body/range-of-motion";
import * as wire from "../generated/bodycast";
import { WireError } from "./bytes";
import { CheckedBuffer } from "./control";
import { requireWithin } from "./manifest";
import { readSpringInfluences, readSprings, type SpringInfluences, type Springs } from "./springs";
import { unzip } from "./unzip";

const BONE_COUNT = 55;
export const MAX_SURFACES = 64;
const MAX_TRIANGLES = 300_000;
const MAX_VERTICES = 300_000;
const MAX_JOINT_LIMITS = 1024;
/** Metres from the origin within which every bone and vertex must lie. */
const REACH = 20;

/** Triangles that share a material. */
export interface Surface {
  indices: Uint32Array;
  /** In the bind pose. */
  positions: Float32Array;
  /** From the texture's top left corner. */
  uvs: Float32Array;
  /** Four a vertex, the strongest first. Its weights sum to one. */
  bones: Uint8Array;
  weights: Float32Array;
  material: wire.MaterialT;
  shading: VertexShading;
  springs?: SpringInfluences;
}

/** The streams that a surface may lack, as avatar.fbs describes them. */
export interface VertexShading {
  colors?: Uint8Array;
  normals?: Int8Array;
  emissiveUvs?: Float32Array;
  outlineWidths?: Uint8Array;
}

export interface RigBone {
  offset: Record<"x" | "y" | "z", number>;
  bindPosition: Record<"x" | "y" | "z", number>;
  bindRotation: Record<"x" | "y" | "z" | "w", number>;
}

export interface Geometry {
  rig: RigBone[];
  range: JointLimit[];
  springs: Springs;
  surfaces: Surface[];
}

export async function readGeometry(part: Uint8Array): Promise<Geometry> {
  await MeshoptDecoder.ready;
  return readUnzipped(unzip(part));
}

export function readUnzipped(bytes: Uint8Array): Geometry {
  const geometry = wire.Geometry.getRootAsGeometry(new CheckedBuffer(bytes));
  requireWithin(geometry.surfacesLength(), MAX_SURFACES, "surfaces");
  const stored = Array.from({ length: geometry.surfacesLength() }, (_, at) => sound(geometry.surfaces(at)));
  const total = (count: (surface: wire.Surface) => number): number => stored.reduce((sum, one) => sum + count(one), 0);
  requireWithin(
    total((surface) => surface.vertexCount()),
    MAX_VERTICES,
    "vertices",
  );
  requireWithin(
    total((surface) => surface.triangleCount()),
    MAX_TRIANGLES,
    "triangles",
  );
  const springs = readSprings(geometry.springs());
  const drawn = stored.filter((surface) => surface.triangleCount() > 0);
  const surfaces = drawn.map((surface) => readSurface(surface, springs.joints.length));
  sound(surfaces.length > 0 && geometry.rigLength() >= BONE_COUNT);
  const rig = Array.from({ length: BONE_COUNT }, (_, bone) => readBone(sound(geometry.rig(bone))));
  return { rig, range: readRange(geometry), springs, surfaces };
}

function readRange(geometry: wire.Geometry): JointLimit[] {
  requireWithin(geometry.rangeLength(), MAX_JOINT_LIMITS, "joint limits");
  const range = Array.from({ length: geometry.rangeLength() }, (_, at) => sound(geometry.range(at)).unpack());
  sound(range.every(({ degrees }) => Math.abs(degrees) <= 180));
  return range;
}

function readBone(stored: wire.RigBone): RigBone {
  const { offset, bindPosition, bindRotation } = stored.unpack();
  const bone = { offset: sound(offset), bindPosition: sound(bindPosition), bindRotation: sound(bindRotation) };
  const { x, y, z, w } = bone.bindRotation;
  sound(Math.abs(Math.hypot(x, y, z, w) - 1) < 0.01);
  sound([bone.offset, bone.bindPosition].every((point) => Math.hypot(point.x, point.y, point.z) < REACH));
  return bone;
}

function readSurface(surface: wire.Surface, springJoints: number): Surface {
  const count = surface.vertexCount();
  const stream = (source: Uint8Array | null, stride: number): ArrayBuffer => {
    const target = new Uint8Array(count * stride);
    decode("decodeVertexBuffer", target, stride, source);
    return target.buffer;
  };
  const indices = new Uint32Array(3 * surface.triangleCount());
  decode("decodeIndexBuffer", new Uint8Array(indices.buffer), 4, surface.indicesArray());

  const origin = sound(surface.positionOrigin());
  const step = surface.positionStep();
  const positions = scale(
    stream(surface.positionsArray(), 8),
    4,
    [origin.x(), origin.y(), origin.z()],
    [step, step, step],
  );
  const uvsOf = (steps: Uint8Array | null, start: wire.Vec3, uvStep: wire.Vec3): Float32Array => {
    const uvs = scale(stream(steps, 4), 2, [start.x(), start.y()], [uvStep.x(), uvStep.y()]);
    return sound(uvs.every(Number.isFinite) && uvs);
  };
  const uvs = uvsOf(surface.uvsArray(), sound(surface.uvOrigin()), sound(surface.uvStep()));
  const [colors, normals, widths] = [surface.colorsArray(), surface.normalsArray(), surface.outlineWidthsArray()].map(
    (source) => (source ? stream(source, 4) : undefined),
  );
  const set = surface.emissiveUvs();
  const shading = {
    colors: colors && new Uint8Array(colors),
    normals: normals && new Int8Array(normals),
    emissiveUvs: set ? uvsOf(set.stepsArray(), sound(set.origin()), sound(set.step())) : undefined,
    outlineWidths: widths && new Uint8Array(widths),
  };
  sound(indices.every((corner) => corner < count));
  sound(positions.every((value) => Math.abs(value) < REACH));
  const influences = readInfluences(new Uint8Array(stream(surface.influencesArray(), 8)));
  const swinging = surface.springInfluencesArray();
  const springs = swinging ? readSpringInfluences(new Uint8Array(stream(swinging, 12)), springJoints) : undefined;
  return { indices, positions, uvs, ...influences, material: sound(surface.material()).unpack(), shading, springs };
}

function decode(
  codec: "decodeVertexBuffer" | "decodeIndexBuffer",
  target: Uint8Array,
  stride: number,
  source: Uint8Array | null,
): void {
  try {
    MeshoptDecoder[codec](target, target.length / stride, stride, sound(source));
  } catch {
    throw new WireError("it is damaged at a vertex or index stream");
  }
}

function scale(buffer: ArrayBuffer, stride: number, origin: number[], step: number[]): Float32Array {
  const steps = new Uint16Array(buffer);
  const values = new Float32Array((steps.length / stride) * origin.length);
  for (let first = 0, at = 0; first < steps.length; first += stride) {
    for (let axis = 0; axis < origin.length; axis++) values[at++] = origin[axis] + step[axis] * steps[first + axis];
  }
  return values;
}

/** It runs for every vertex before motion can show, so it allocates nothing for each. */
function readInfluences(stored: Uint8Array): Pick<Surface, "bones" | "weights"> {
  const bones = new Uint8Array(stored.length / 2);
  const weights = new Float32Array(stored.length / 2);
  for (let first = 0; first < bones.length; first += 4) {
    let end = first;
    let total = 0;
    for (let slot = 2 * first; slot < 2 * first + 4; slot++) {
      const weight = stored[slot + 4];
      if (weight === 0 || stored[slot] >= BONE_COUNT) continue;
      let at = end++;
      for (; at > first && weights[at - 1] < weight; at--) {
        bones[at] = bones[at - 1];
        weights[at] = weights[at - 1];
      }
      bones[at] = stored[slot];
      weights[at] = weight;
      total += weight;
    }
    for (let at = first; at < end; at++) weights[at] /= total;
    // With no weight at all, the hips take the vertex.
    if (total === 0) weights[first] = 1;
  }
  return { bones, weights };
}

function sound<T>(value: T | null | false): T {
  if (!value) throw new WireError("a bone or vertex is missing, is not a number, or lies too far away");
  return value;
}
