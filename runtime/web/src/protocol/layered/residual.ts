// How far a number is from its prediction.
import { WireError } from "../bytes";
import { CERTAIN, codeBits, type Coder } from "./range";

/** Expected sizes are in sixteenths of a step. */
export const ONE = 16;
/** No bucket starts beyond this. */
const LARGEST_RESIDUAL = 1 << 25;

/** Whether it is zero, its sign, and then its size in buckets that widen, so that an outlier costs little. */
export function codeResidual(coder: Coder, residual: number, expected: number): number {
  if (!coder.flag(residual !== 0, odds(expected))) return 0;
  const sign = coder.flag(residual < 0, CERTAIN / 2) ? -1 : 1;
  for (let least = 1; least <= LARGEST_RESIDUAL; expected += (expected >> 2) + 2) {
    const bits = log2(Math.max(1, quotient(expected, ONE)));
    const beyond = Math.max(0, Math.abs(residual) - least);
    if (!coder.flag(beyond >> bits > 0, odds(expected >> bits))) return sign * (least + codeBits(coder, beyond, bits));
    least += 1 << bits;
  }
  throw new WireError("the payload is damaged");
}

function odds(against: number): number {
  return Math.max(1, quotient(CERTAIN * ONE, ONE + against));
}

export function quotient(dividend: number, divisor: number): number {
  return (dividend / divisor) | 0;
}

export function log2(value: number): number {
  return 31 - Math.clz32(value);
}
