// What a payload holds, and how likely each part of it is. docs/POSES.md specifies it.
import { WireError } from "../bytes";
import { KEY } from "../layered/phase";
import { CERTAIN, codeBits, type Coder } from "../layered/range";
import { codeResidual, log2, ONE, quotient } from "../layered/residual";
import { areEqual, BODY, CHANNELS, MOST_STEPS, newSteps, OPTIONAL, type Section, type Steps } from "./channels";

const LARGEST_EXPECTED = 1 << 20;
/** The adaptive scale is in sixteenths of what was expected. */
const LARGEST_SCALE = 16 * ONE;
const EXTRAPOLATION_BITS = 2;
const ORIGIN = newSteps();

/** What a pose is coded against. */
export class Predictor {
  private readonly latest: Steps;
  private readonly earlier: Steps;

  constructor(
    private readonly phase: number,
    references: readonly Steps[],
  ) {
    this.latest = references.at(0) ?? ORIGIN;
    this.earlier = references.at(1) ?? this.latest;
  }

  /** Codes everything after the phase. A reader leaves the pose in `steps`. */
  code(coder: Coder, wantedExtrapolation: number, steps: Steps): void {
    const extrapolation = this.phase > 2 ? codeBits(coder, wantedExtrapolation, EXTRAPOLATION_BITS) : 0;
    this.codeSection(coder, extrapolation, BODY, steps);
    for (const section of OPTIONAL) {
      const unchanged = areEqual(this.latest, ORIGIN, section) ? (CERTAIN / 16) * 15 : CERTAIN / 2;
      if (coder.flag(!areEqual(steps, this.latest, section), unchanged))
        this.codeSection(coder, extrapolation, section, steps);
      else steps.set(this.latest.subarray(...section), section[0]);
    }
  }

  /** The extrapolation that leaves the least to code. Half the channels are enough to tell. */
  bestExtrapolation(steps: Steps): number {
    const costs = Array.from({ length: 1 << EXTRAPOLATION_BITS }, (_, extrapolation) => {
      let cost = 0;
      for (let channel = 0; channel < BODY[1]; channel += 2) {
        cost += log2(Math.abs(steps[channel] - this.predict(extrapolation, channel)) * 2 + 1);
      }
      return cost;
    });
    return costs.indexOf(Math.min(...costs));
  }

  private predict(extrapolation: number, channel: number): number {
    // An even phase is twice as far from its latest reference as an odd one.
    const sixths = this.phase % 2 === 0 ? 2 * extrapolation : extrapolation;
    return this.latest[channel] + quotient((this.latest[channel] - this.earlier[channel]) * sixths, 6);
  }

  private usualResidual(channel: number): number {
    const { spread, pace } = CHANNELS[channel];
    if (this.phase <= 2) return this.phase === KEY ? spread : pace * this.phase;
    const moved = Math.abs(this.latest[channel] - this.earlier[channel]);
    return ((pace >> 2) + 4 + 2 * moved) * (this.phase === 4 ? 2 : 1);
  }

  private codeSection(coder: Coder, extrapolation: number, [start, end]: Section, steps: Steps): void {
    let adaptiveScale = ONE;
    for (let channel = start; channel < end; channel++) {
      const usual = Math.min(this.usualResidual(channel), LARGEST_EXPECTED);
      const predicted = this.predict(extrapolation, channel);
      const residual = codeResidual(coder, steps[channel] - predicted, quotient(usual * adaptiveScale, ONE) + 1);
      if (Math.abs(predicted + residual) > MOST_STEPS) throw new WireError("the pose is damaged");
      steps[channel] = predicted + residual;
      // Neighbouring channels are busy or quiet together.
      const seen = quotient(Math.min(Math.abs(residual), LARGEST_EXPECTED) * ONE * ONE, usual);
      adaptiveScale = (3 * adaptiveScale + Math.min(seen, LARGEST_SCALE) + 2) >> 2;
    }
  }
}
