// A small mutating fuzzer. It sees no coverage, so it keeps an input that is accepted, or refused in new words.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Problem } from "../../src/problem";
import { type Bytes, concatenate, WireError } from "../../src/protocol/bytes";
import type { Target } from "./targets";

const KEPT = join(import.meta.dirname, "../../../../tests/fuzz/kept");
const MOST_INPUTS = 500;
const LONGEST_INPUT = 1 << 16;
const AWKWARD = ["\xff\xff\xff\xff", "\xff\xff\xff\x7f", "\0\0\0\0", "\0\0\xc0\x7f", "null", "-1", "1e99", '"', "%"];
const ACCEPTED = "accepted";

/** It failed in some other way than by refusing this input. */
export class Finding extends Error {
  constructor(
    readonly input: Bytes,
    cause: unknown,
  ) {
    super(`${String(cause)}, for ${Buffer.from(input.subarray(0, 200)).toString("hex")}`, { cause });
  }
}

export class Fuzzer {
  runs = 0;
  private readonly seeds: Bytes[] = [];
  private readonly inputs: Bytes[] = [];
  private readonly refusals = new Set<string>();

  constructor(
    private readonly name: string,
    private readonly target: Target,
    /** Any whole number but zero. */
    private state: number,
  ) {}

  /** Runs the seeds, which must be accepted, and the inputs that once broke it. */
  async start(): Promise<void> {
    for (const seed of await this.target.seeds()) {
      const outcome = await this.outcomeOf(seed);
      if (outcome !== ACCEPTED) throw new Finding(seed, `a seed is refused: ${outcome}`);
      this.seeds.push(seed);
    }
    const folder = join(KEPT, this.name);
    for (const file of existsSync(folder) ? readdirSync(folder) : []) {
      await this.outcomeOf(new Uint8Array(readFileSync(join(folder, file))));
    }
  }

  async step(): Promise<void> {
    let input = this.pick(this.inputs.length > 0 && this.below(2) ? this.inputs : this.seeds);
    for (let changes = this.below(3); changes >= 0; changes--) input = this.mutated(input);
    const outcome = await this.outcomeOf(input);
    if (this.refusals.has(outcome) || input.length > LONGEST_INPUT) return;
    if (outcome !== ACCEPTED && this.refusals.size < MOST_INPUTS) this.refusals.add(outcome);
    this.inputs[this.inputs.length < MOST_INPUTS ? this.inputs.length : this.below(MOST_INPUTS)] = input;
  }

  private async outcomeOf(input: Bytes): Promise<string> {
    this.runs++;
    try {
      await this.target.run(input);
      return ACCEPTED;
    } catch (error) {
      if (error instanceof WireError || error instanceof Problem) return error.message.replaceAll(/\d+/g, "N");
      throw new Finding(input, error);
    }
  }

  private mutated(input: Bytes): Bytes {
    const at = this.below(input.length + 1);
    const donor = this.pick(this.seeds);
    const from = this.below(donor.length);
    const piece = this.pick<Uint8Array>([
      Uint8Array.of(this.below(256)),
      Uint8Array.of(input[at] ^ (1 << this.below(8))),
      Buffer.from(this.pick(AWKWARD), "latin1"),
      donor.subarray(from, from + this.below(32)),
    ]);
    // Mostly in place, since a binary format seldom survives being shifted.
    const replaced = this.below(4) ? piece.length : this.pick([0, this.below(16), input.length]);
    return concatenate([input.subarray(0, at), piece, input.subarray(at + replaced)]);
  }

  private pick<T>(choices: readonly T[]): T {
    return choices[this.below(choices.length)];
  }

  /** Marsaglia's xorshift32. */
  private below(limit: number): number {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return (this.state >>> 0) % limit;
  }
}
