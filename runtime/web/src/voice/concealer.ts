// Makes up a lost frame by repeating the last period of the voice's pitch, ever more faintly. After ITU-T G.711,
// appendix I. Opus can do this itself, but WebCodecs has no way to ask for it.
import { FRAME } from "../generated/constants/voice";

/** In samples: a pitch of 400 Hz. */
const MIN_PERIOD = 120;
/** In samples: a pitch of 67 Hz. */
const MAX_PERIOD = 720;
/** The search looks at every so many samples, which is enough below 3 kHz. */
const STRIDE = 4;
/** What is left of the level after each sample: about a half after a frame. */
const FADE = 0.5 ** (1 / FRAME);
/** Samples over which concealment gives way to the real frame. */
const OVERLAP = 120;

export class Concealer {
  private readonly last = new Float32Array(FRAME);
  private period: number | undefined;
  /** Samples since the last real frame. */
  private concealed = 0;
  private gain = 1;

  /** Writes a real frame, joined smoothly to any concealment before it. */
  handleFrame(samples: Float32Array, out: Float32Array): void {
    out.set(samples);
    if (this.period !== undefined) {
      for (let at = 0; at < OVERLAP; at++) out[at] += (this.nextSample(this.period) - out[at]) * (1 - at / OVERLAP);
    }
    this.last.set(samples);
    this.period = undefined;
    this.concealed = 0;
    this.gain = 1;
  }

  conceal(out: Float32Array): void {
    this.period ??= this.findPeriod();
    for (let at = 0; at < FRAME; at++) out[at] = this.nextSample(this.period);
  }

  private nextSample(period: number): number {
    this.gain *= FADE;
    return this.gain * this.last[FRAME - period + (this.concealed++ % period)];
  }

  private findPeriod(): number {
    let best = MAX_PERIOD;
    let bestMatch = 0;
    for (let period = MIN_PERIOD; period <= MAX_PERIOD; period++) {
      let product = 0;
      let energy = 1e-9;
      for (let at = MAX_PERIOD; at < FRAME; at += STRIDE) {
        product += this.last[at] * this.last[at - period];
        energy += this.last[at - period] ** 2;
      }
      const match = product / Math.sqrt(energy);
      if (match > bestMatch) {
        best = period;
        bestMatch = match;
      }
    }
    return best;
  }
}
