// A surface's normals, at rest and under a morph target. Unlike three's own, they are smooth across texture seams.
import { Vector3 } from "three";
import type { Surface } from "../protocol/geometry";
import type { MorphTarget } from "../protocol/morphs";

const a = new Vector3();
const b = new Vector3();
const c = new Vector3();

export class Normals {
  readonly atRest: Float32Array;
  /** For each vertex, the first at its position. */
  private readonly welded: Uint32Array;
  /** At those, the normals of the triangles around, weighted by area. */
  private readonly sums: Float32Array;

  constructor(private readonly surface: Surface) {
    const { positions, indices } = surface;
    this.welded = weld(positions);
    this.sums = new Float32Array(positions.length);
    for (let first = 0; first < indices.length; first += 3) this.addTriangle(this.sums, positions, first, 1);
    this.atRest = new Float32Array(positions.length);
    this.welded.forEach((first, vertex) =>
      a
        .fromArray(this.sums, 3 * first)
        .normalize()
        .toArray(this.atRest, 3 * vertex),
    );
  }

  /** How the normal of each of the target's vertices changes. */
  changesUnder({ vertices, offsets }: MorphTarget): Float32Array {
    const { positions, indices } = this.surface;
    const morphed = positions.slice();
    const isMoved = new Uint8Array(this.welded.length);
    vertices.forEach((vertex, index) => {
      isMoved[vertex] = 1;
      for (let axis = 0; axis < 3; axis++) morphed[3 * vertex + axis] += offsets[3 * index + axis];
    });
    const sums = this.sums.slice();
    for (let first = 0; first < indices.length; first += 3) {
      if (!(isMoved[indices[first]] | isMoved[indices[first + 1]] | isMoved[indices[first + 2]])) continue;
      this.addTriangle(sums, positions, first, -1);
      this.addTriangle(sums, morphed, first, 1);
    }
    const changes = new Float32Array(offsets.length);
    vertices.forEach((vertex, index) => {
      a.fromArray(sums, 3 * this.welded[vertex]).normalize();
      a.sub(b.fromArray(this.atRest, 3 * vertex)).toArray(changes, 3 * index);
    });
    return changes;
  }

  private addTriangle(sums: Float32Array, positions: Float32Array, first: number, weight: number): void {
    const { indices } = this.surface;
    a.fromArray(positions, 3 * indices[first]);
    b.fromArray(positions, 3 * indices[first + 1]).sub(a);
    b.cross(c.fromArray(positions, 3 * indices[first + 2]).sub(a));
    for (let corner = first; corner < first + 3; corner++) {
      const at = 3 * this.welded[indices[corner]];
      a.fromArray(sums, at).addScaledVector(b, weight).toArray(sums, at);
    }
  }
}

function weld(positions: Float32Array): Uint32Array {
  const firstAt = new Map<number, number>();
  return new Uint32Array(positions.length / 3).map((_, vertex) => {
    // Thirds of a millimetre within 20 m take 17 bits each, so all three fit one number.
    const { x, y, z } = a
      .fromArray(positions, 3 * vertex)
      .addScalar(20)
      .multiplyScalar(3000)
      .round();
    const key = (x * 2 ** 17 + y) * 2 ** 17 + z;
    if (!firstAt.has(key)) firstAt.set(key, vertex);
    return firstAt.get(key) ?? vertex;
  });
}
