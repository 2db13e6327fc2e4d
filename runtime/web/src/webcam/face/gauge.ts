// One measure of a face, as its change from the person's own neutral face.
import { Vector2 } from "three";
import { ease, smoothstep } from "../../body/math";
import type { Seconds } from "../../clock";
import { Baseline, bell, type Prior } from "./baseline";

/** Changes that are within the noise are averaged over this long. */
const SMOOTHING: Seconds = 0.15;
/** In noises: a change begins to pass at once at the first, and does so wholly at the second. */
const MOTION = [0.5, 2.5];
/** In noises. A value further from the baseline is an expression, and tells little of what turning does. */
const AT_REST = 2;
/** Square radians times seconds: the slopes are half believed after two seconds at five degrees. */
const RIDGE = 0.015;
const SLOPE_MEMORY: Seconds = 60;

/** What all measures of one picture share. */
export interface Moment {
  elapsed: Seconds;
  /** The head's pitch and yaw from its usual ones, in radians. */
  turn: Vector2;
  /** How many times noisier than usual the landmarks are. */
  coarseness: number;
}

/** Follows a value with no lag when it moves, and steadies it when it does not. */
export function steady(before: number, value: number, noise: number, elapsed: Seconds): number {
  const motion = smoothstep(MOTION[0], MOTION[1], Math.abs(value - before) / noise);
  return before + (value - before) * Math.max(motion, ease(elapsed, SMOOTHING));
}

export class Gauge {
  change = 0;
  /** In the latest picture. */
  noise: number;
  private readonly baseline: Baseline;
  /** The sums of a ridge regression on each angle. */
  private readonly products = new Vector2();
  private readonly squares = new Vector2();

  /**
   * The model errs in depth, each person's face in its own way, and so a measure seems to change as the head turns.
   * If `learnsTurn`, that is learnt and taken out.
   */
  constructor(
    private readonly prior: Prior,
    private readonly learnsTurn = true,
  ) {
    this.baseline = new Baseline(prior);
    this.noise = prior.noise;
  }

  get neutral(): number {
    return this.baseline.level;
  }

  /** `weight` is how likely the face is to be at rest, by other measures. */
  handleValue({ elapsed, turn, coarseness }: Moment, value: number, weight = 1): void {
    const { products, squares, baseline } = this;
    const bias = (turn.x * products.x) / (squares.x + RIDGE) + (turn.y * products.y) / (squares.y + RIDGE);
    baseline.handleValue(elapsed, value - bias, weight);
    const change = value - bias - baseline.level;
    this.noise = this.prior.noise * coarseness;
    this.change = steady(this.change, change, this.noise, elapsed);
    if (!this.learnsTurn) return;
    const mass = elapsed * weight * bell(change / (AT_REST * this.noise));
    const kept = 1 - ease(mass, SLOPE_MEMORY);
    products.multiplyScalar(kept).addScaledVector(turn, mass * (change + bias));
    squares.multiplyScalar(kept);
    squares.x += mass * turn.x ** 2;
    squares.y += mass * turn.y ** 2;
  }

  /** This may be someone else. */
  doubt(): void {
    this.baseline.doubt();
    this.products.set(0, 0);
    this.squares.set(0, 0);
  }
}

/** A weight: 0 until `change` is past the noise, and 1 at `full`. */
export function weightOf(change: number, noise: number, full: number): number {
  return Math.max(0, Math.min((change - noise) / Math.max(full - noise, full / 2), 1));
}
