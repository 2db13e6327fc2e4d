// For tests/fuzz/run at the repository's root: TARGET SECONDS FOLDER. With no arguments it lists the targets.
import { randomInt } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setImmediate as yieldToEvents } from "node:timers/promises";
import { Finding, Fuzzer } from "./engine";
import { TARGETS } from "./targets";

/** Streams and blobs are freed only between the event loop's turns. */
const RUNS_A_TURN = 100;

async function fuzz(name: string, seconds: number, folder: string): Promise<void> {
  if (!Object.hasOwn(TARGETS, name)) throw new Error(`there is no target ${name}; tests/fuzz/run lists them`);
  const seed = randomInt(1, 2 ** 31);
  console.log(`seed: ${seed}`);
  const fuzzer = new Fuzzer(name, TARGETS[name], seed);
  try {
    await fuzzer.start();
    for (const end = Date.now() + 1000 * seconds; Date.now() < end; await yieldToEvents()) {
      for (let run = 0; run < RUNS_A_TURN; run++) await fuzzer.step();
    }
  } catch (error) {
    if (error instanceof Finding) writeFileSync(join(folder, `crash-${seed}`), error.input);
    throw error;
  } finally {
    // As libFuzzer writes it.
    console.log(`stat::number_of_executed_units: ${fuzzer.runs}`);
  }
}

const [name, seconds, folder] = process.argv.slice(2);
if (name) void fuzz(name, Number(seconds), folder);
else console.log(Object.keys(TARGETS).join("\n"));
