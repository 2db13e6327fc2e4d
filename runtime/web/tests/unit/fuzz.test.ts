// The quick run of each fuzz target: its seeds, the inputs that once broke it, and the same mutations every time.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Fuzzer } from "../fuzz/engine";
import { TARGETS } from "../fuzz/targets";

const MUTATIONS = 500;

for (const [name, target] of Object.entries(TARGETS)) {
  test(`${name} reads damaged input rightly, or refuses it`, () =>
    assert.doesNotReject(async () => {
      const fuzzer = new Fuzzer(name, target, 1);
      await fuzzer.start();
      for (let run = 0; run < MUTATIONS; run++) await fuzzer.step();
    }));
}
