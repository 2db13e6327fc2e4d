// Martin, "Range encoding" (1979), with binary symbols.

/** Chances are out of this. */
export const CERTAIN = 4096;
const SMALLEST_RANGE = 2 ** 24;
const WHOLE = 2 ** 32;

/**
 * One description of the payload serves both directions: a writer codes what it is given, and a reader
 * ignores that and returns what it finds.
 */
export interface Coder {
  flag(flag: boolean, chanceOfFalse: number): boolean;
}

/** The low `count` bits of `value`, the highest first, each as likely as not. */
export function codeBits(coder: Coder, value: number, count: number): number {
  let found = 0;
  for (let bit = count - 1; bit >= 0; bit--) {
    found = (found << 1) | Number(coder.flag(((value >> bit) & 1) === 1, CERTAIN / 2));
  }
  return found;
}

export class RangeWriter implements Coder {
  private low = 0;
  private range = WHOLE - 1;
  private readonly bytes: number[] = [];

  flag(flag: boolean, chanceOfFalse: number): boolean {
    const split = Math.floor(this.range / CERTAIN) * chanceOfFalse;
    if (flag) this.advance(split);
    this.range = flag ? this.range - split : split;
    while (this.range < SMALLEST_RANGE) {
      this.bytes.push(this.low >>> 24);
      this.low = (this.low << 8) >>> 0;
      this.range *= 256;
    }
    return flag;
  }

  /** Ends on the shortest number inside the range, since a reader supplies trailing zeros. */
  finish(): Uint8Array {
    const toCarry = -this.low >>> 0;
    this.advance(toCarry < this.range ? toCarry : toCarry % SMALLEST_RANGE);
    this.bytes.push(this.low >>> 24);
    while (this.bytes.at(-1) === 0) this.bytes.pop();
    return Uint8Array.from(this.bytes);
  }

  private advance(by: number): void {
    let carries = this.low + by >= WHOLE;
    this.low = (this.low + by) >>> 0;
    for (let at = this.bytes.length - 1; carries && at >= 0; at--) {
      this.bytes[at] = (this.bytes[at] + 1) & 0xff;
      carries = this.bytes[at] === 0;
    }
  }
}

export class RangeReader implements Coder {
  private code = 0;
  private range = WHOLE - 1;
  private at = 0;

  constructor(private readonly bytes: Uint8Array) {
    while (this.at < 4) this.takeByte();
  }

  flag(_: boolean, chanceOfFalse: number): boolean {
    const split = Math.floor(this.range / CERTAIN) * chanceOfFalse;
    const flag = this.code >= split;
    if (flag) this.code -= split;
    this.range = flag ? this.range - split : split;
    while (this.range < SMALLEST_RANGE) {
      this.takeByte();
      this.range *= 256;
    }
    return flag;
  }

  private takeByte(): void {
    this.code = ((this.code << 8) | (this.at < this.bytes.length ? this.bytes[this.at] : 0)) >>> 0;
    this.at++;
  }
}
