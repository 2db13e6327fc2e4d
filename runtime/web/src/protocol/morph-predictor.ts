// Touma and Gotsman's parallelogram rule, "Triangle Mesh Compression" (1998), applied to offsets.
import type { Surface } from "./geometry";

/**
 * Three earlier slots for each slot, which predict it as the first plus the second less the third. The `moving`
 * vertices have slots from 1 on, and slot 0 always holds zero.
 */
export function predictorsOf(surface: Surface, moving: readonly number[]): Uint32Array {
  const slotCount = moving.length + 1;
  const welded = weld(surface, moving);
  const corners = cornersOf(surface, welded);
  const opposites = new Map(corners.map(([slot, a, b]) => [a * slotCount + b, slot]));

  // Each rule overrides those before it, and each triangle those before it.
  const predictors = new Uint32Array(3 * slotCount);
  const copy = (slot: number, from: number): void => void predictors.fill(from, 3 * slot, 3 * slot + 3);
  for (let slot = 1; slot < slotCount; slot++) copy(slot, slot - 1);
  const lastCorners = corners.filter(([slot, a, b]) => a < slot && b < slot);
  for (const [slot, a] of lastCorners) copy(slot, a);
  for (const [slot, a, b] of lastCorners) {
    const opposite = opposites.get(b * slotCount + a) ?? slot;
    if (opposite < slot) predictors.set([a, b, opposite], 3 * slot);
  }
  moving.forEach((vertex, index) => {
    if (welded[vertex] !== index + 1) copy(index + 1, welded[vertex]);
  });
  return predictors;
}

/** Copies on a texture's seam count as the first of them, so that prediction crosses it. */
function weld({ positions }: Surface, moving: readonly number[]): Uint32Array {
  const bits = new Int32Array(positions.buffer, positions.byteOffset, positions.length);
  const firstAt = new Map<string, number>();
  const welded = new Uint32Array(positions.length / 3);
  moving.forEach((vertex, index) => {
    const key = bits.subarray(3 * vertex, 3 * vertex + 3).join();
    welded[vertex] = firstAt.get(key) ?? index + 1;
    firstAt.set(key, welded[vertex]);
  });
  return welded;
}

/** Each corner of each triangle that moves, followed by the other two in their order. */
function cornersOf({ indices }: Surface, welded: Uint32Array): number[][] {
  const corners: number[][] = [];
  for (let first = 0; first < indices.length; first += 3) {
    const a = welded[indices[first]];
    const b = welded[indices[first + 1]];
    const c = welded[indices[first + 2]];
    if (Math.min(a, b, c) > 0 && a !== b && b !== c && c !== a) corners.push([a, b, c], [b, c, a], [c, a, b]);
  }
  return corners;
}
