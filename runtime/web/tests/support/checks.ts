import assert from "node:assert/strict";
import * as fc from "fast-check";
import { WireError } from "../../src/protocol/bytes";

/** The same cases on every run. */
export function holds<T>(property: fc.IProperty<T>, numRuns = 300): void {
  fc.assert(property, { seed: 1, numRuns });
}

export function assertNear(found: Iterable<number>, wanted: Iterable<number>, within: number): void {
  const [a, b] = [[...found], [...wanted]];
  assert(a.length === b.length && a.every((value, at) => Math.abs(value - b[at]) <= within), `${a} is not ${b}`);
}

/** `bytes`, with a few of them changed. */
export function damaged(bytes: Uint8Array): fc.Arbitrary<Uint8Array<ArrayBuffer>> {
  return fc.array(fc.tuple(fc.nat(bytes.length - 1), fc.nat(255)), { minLength: 1, maxLength: 6 }).map((changes) => {
    const copy = Uint8Array.from(bytes);
    for (const [at, byte] of changes) copy[at] = byte;
    return copy;
  });
}

/** Nothing if the bytes are refused as they should be. Any other error is thrown. */
export function unlessRefused<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof WireError) return undefined;
    throw error;
  }
}
