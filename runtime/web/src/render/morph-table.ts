// A surface's morph targets, gathered by vertex in a texture so that the vertex shader can add them up.
import { DataTexture, RGBAIntegerFormat, UnsignedIntType } from "three";
import type { MorphTarget } from "../protocol/morphs";

/** Every WebGL 2 device takes a texture this wide, and the limit on offsets keeps it less tall. */
const WIDTH = 2048;
const ENTRY_BYTES = 16;

export interface MorphTable {
  /** A texel is an offset's three floats, three signed bytes of half the normal's change, and the blendshape. */
  entries: DataTexture;
  /** For each vertex, its first entry and the one after its last. */
  ranges: Float32Array;
}

/** Without `normalChanges`, normals stay as they are at rest. */
export function morphTableOf(
  vertexCount: number,
  targets: readonly MorphTarget[],
  normalChanges?: (target: MorphTarget) => Float32Array,
): MorphTable {
  const counts = new Uint8Array(vertexCount);
  for (const { vertices } of targets) vertices.forEach((vertex) => counts[vertex]++);
  const ranges = new Float32Array(2 * vertexCount);
  let total = 0;
  counts.forEach((count, vertex) => {
    ranges.fill(total, 2 * vertex, 2 * vertex + 2);
    total += count;
  });

  const width = Math.min(Math.max(total, 1), WIDTH);
  const height = Math.max(Math.ceil(total / WIDTH), 1);
  const floats = new Float32Array(4 * width * height);
  const bytes = new Int8Array(floats.buffer);
  for (const target of targets) {
    const changes = normalChanges?.(target);
    target.vertices.forEach((vertex, index) => {
      const entry = ranges[2 * vertex + 1]++;
      for (let axis = 0; axis < 3; axis++) {
        floats[4 * entry + axis] = target.offsets[3 * index + axis];
        bytes[ENTRY_BYTES * entry + 12 + axis] = changes ? Math.round(63.5 * changes[3 * index + axis]) : 0;
      }
      bytes[ENTRY_BYTES * entry + 15] = target.shape;
    });
  }
  const entries = new DataTexture(new Uint32Array(floats.buffer), width, height, RGBAIntegerFormat, UnsignedIntType);
  entries.needsUpdate = true;
  return { entries, ranges };
}
