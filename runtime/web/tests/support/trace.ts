// Holds code to a stored trace, which schemas/tests/support/trace.rs writes and holds the native client to.
import assert from "node:assert/strict";

export type Row = number[];

interface Trace<Inputs> {
  tolerance: number;
  cases: { name: string; inputs: Inputs; outputs: Row[] }[];
}

/** `run` gives the outputs for one case's inputs. */
export function checkTrace<Inputs>({ tolerance, cases }: Trace<Inputs>, run: (inputs: Inputs) => Row[]): void {
  assert(cases.length > 0);
  for (const { name, inputs, outputs } of cases) {
    const found = run(inputs);
    assert(outputs.length > 0, `"${name}" has no outputs`);
    assert.equal(found.length, outputs.length, `the rows of "${name}"`);
    outputs.forEach((stored, index) => {
      const row = found[index];
      const isNear =
        row.length === stored.length && row.every((value, at) => Math.abs(value - stored[at]) <= tolerance);
      assert(isNear, `row ${index} of "${name}" is [${row}], not [${stored}]`);
    });
  }
}

/** Removes and returns the arrivals, whose first column is a time, that have come by `now`. */
export function takeArrived(arrivals: Row[], now: number): Row[] {
  return arrivals.splice(0, arrivals.findLastIndex(([arrived]) => arrived <= now) + 1);
}
