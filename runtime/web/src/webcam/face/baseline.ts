// What one measure of a face is while the face is at rest, learnt as it goes. Expressions come and go and differ, so
// that is the value it most often has: the mode of a kernel density estimate that slowly forgets. A value counts for
// less the fewer people have it at rest, so a smile or a blink at the start is soon outweighed, and a long one is kept.
import { clamp, ease } from "../../body/math";
import type { Seconds } from "../../clock";

/** What is known of a measure before anyone is seen, in its own unit. */
export interface Prior {
  /** Its mean among people at rest. */
  usual: number;
  /** Its standard deviation among them. */
  spread: number;
  /** How far the model's error takes it on a face that does nothing. */
  noise: number;
  /** How long it takes to forget, if not `MEMORY`. */
  memory?: Seconds;
}

/** In spreads. Nobody's face rests further than this from the usual. */
const REACH = 3;
const BINS = 65;
const MEMORY: Seconds = 40;
/** The level follows the mode by this share of the time that it has had to learn, up to `LONGEST_LAG`. */
const LAG_SHARE = 0.15;
const LONGEST_LAG: Seconds = 1.5;
/** What `doubt` leaves of all that was learnt. */
const DOUBTED: Seconds = 0.3;

export class Baseline {
  level: number;
  private readonly density = new Float64Array(BINS);
  private readonly binWidth: number;
  private age: Seconds = 0;

  constructor(private readonly prior: Prior) {
    this.level = prior.usual;
    this.binWidth = (2 * REACH * prior.spread) / (BINS - 1);
  }

  /** `weight` is how likely the face is to be at rest, by other measures. */
  handleValue(elapsed: Seconds, value: number, weight = 1): void {
    const { density, binWidth } = this;
    const { usual, spread, noise, memory = MEMORY } = this.prior;
    const spreads = clamp((value - usual) / spread, -REACH, REACH);
    const mass = elapsed * weight * bell(spreads);
    if (!(mass > 0)) return;
    const centre = (BINS - 1) / 2 + (spreads * spread) / binWidth;
    const kernel = Math.max(1, noise / binWidth);
    const kept = 1 - ease(elapsed * weight, memory);
    for (let bin = 0; bin < BINS; bin++) density[bin] = kept * density[bin] + mass * bell((bin - centre) / kernel);
    const mode = usual + (peakOf(density) - (BINS - 1) / 2) * binWidth;
    this.level += (mode - this.level) * ease(elapsed, Math.min(LAG_SHARE * this.age, LAG_SHARE * memory, LONGEST_LAG));
    this.age += elapsed;
  }

  /** This may be someone else. The level stands until the face gainsays it, which then takes a moment only. */
  doubt(): void {
    const peak = Math.max(...this.density);
    const kept = Math.min(1, (DOUBTED * bell((this.level - this.prior.usual) / this.prior.spread)) / peak);
    for (let bin = 0; bin < BINS; bin++) this.density[bin] *= kept;
    this.age = Math.min(this.age, DOUBTED);
  }
}

export function bell(deviations: number): number {
  return Math.exp(-(deviations * deviations) / 2);
}

/** Between bins, by a parabola through the highest and its neighbours. */
function peakOf(density: Float64Array): number {
  let top = 0;
  for (let bin = 1; bin < density.length; bin++) if (density[bin] > density[top]) top = bin;
  if (top === 0 || top === density.length - 1) return top;
  const before = density[top - 1];
  const after = density[top + 1];
  return top + (after - before) / (2 * (2 * density[top] - before - after));
}
