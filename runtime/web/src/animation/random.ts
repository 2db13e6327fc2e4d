// Mulberry32, as in the native viewer.
import { lerp } from "../body/math";

export class Random {
  constructor(private state: number) {}

  /** From 0, up to but without 1. */
  unit(): number {
    this.state = (this.state + 0x6d2b79f5) | 0;
    let bits = Math.imul(this.state ^ (this.state >>> 15), this.state | 1);
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61);
    return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32;
  }

  between(ends: readonly number[]): number {
    return lerp(ends[0], ends[1], this.unit());
  }

  /** Its mean is one. `spread` is the standard deviation of its logarithm. */
  logNormal(spread: number): number {
    const radius = Math.sqrt(-2 * Math.log(1 - this.unit()));
    const normal = radius * Math.cos(2 * Math.PI * this.unit());
    return Math.exp(spread * normal - (spread * spread) / 2);
  }
}
