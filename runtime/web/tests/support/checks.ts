import assert from "node:assert/strict";
import * as fc from "fast-check";
import { WireError } from "../../src/protocol/bytes";
import { type Control, ControlReader } from "../../src/protocol/control";

/** The same cases on every run. */
export function holds<T>(property: fc.IProperty<T>, numRuns = 300): void {
  fc.assert(property, { seed: 1, numRuns });
}

export function assertNear(found: Iterable<number>, wanted: Iterable<number>, within: number): void {
  const a = [...found];
  const b = [...wanted];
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

/** Every message of a stream that comes in these pieces. */
export function readControls(...pieces: Uint8Array[]): Control[] {
  const reader = new ControlReader();
  const controls: Control[] = [];
  for (const piece of pieces) {
    reader.handleBytes(piece);
    for (let control; (control = reader.pollControl());) controls.push(control);
  }
  return controls;
}

/** Whatever is read of damaged `bytes` must be valid. Some must be read, and some refused. */
export function survivesDamage<T>(
  bytes: Uint8Array,
  read: (bytes: Uint8Array<ArrayBuffer>) => T,
  isValid: (found: T) => boolean,
): void {
  const outcomes = { accepted: 0, refused: 0 };
  const property = fc.property(damaged(bytes), (changed) => {
    const found = unlessRefused(() => read(changed));
    outcomes[found === undefined ? "refused" : "accepted"]++;
    return found === undefined || isValid(found);
  });
  holds(property, 2000);
  assert(outcomes.accepted > 20 && outcomes.refused > 20, JSON.stringify(outcomes));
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
