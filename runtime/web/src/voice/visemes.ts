// Tells the shape of the lips from the sound, by a network with one hidden layer.
// It sees the shape of the spectrum and how far that is under the speaker's own peaks, but never the level itself.
import model from "../../../../schemas/viseme-model.json";
import {
  CLOSED_VISEME,
  FRAME_DURATION,
  MIN_VISEME_PEAK,
  PEAK_DECAY,
  VISEME_CONTRAST,
  VISEME_COUNT,
  VISEME_LAGS,
  VISEME_MEMORY,
  VISEME_RANGE,
  VOWEL_COUNT,
  VOWEL_RANGE,
} from "../generated/constants/voice";
import { FilterBank } from "./filter-bank";

const BANDS = model.bands.length;
/** The power of a band that has none. */
const MIN_POWER = 1e-14;
const EASES = VISEME_LAGS.map((lag) => 1 - Math.exp(-FRAME_DURATION / lag));

const hidden = new Float32Array(model.hidden.rows.length);
const odds = new Float32Array(VISEME_COUNT + 1);

export class VisemeClassifier {
  private readonly bank = new FilterBank(model.bands);
  private peak = MIN_VISEME_PEAK;
  /** The bands and the level, and then a running mean of those in the frames before. */
  private readonly inputs = new Float32Array(2 * (BANDS + 1));
  private readonly smoothed = new Float32Array(VISEME_COUNT);

  handleFrame(frame: Float32Array, visemes: number[]): void {
    const { smoothed } = this;
    const underPeak = this.updateInputs(frame);
    apply(model.hidden.rows, this.inputs, hidden);
    for (let unit = 0; unit < hidden.length; unit++) hidden[unit] = Math.max(hidden[unit], 0);
    apply(model.output.rows, hidden, odds);
    let best = -Infinity;
    for (const score of odds) best = Math.max(best, score);
    let total = 0;
    for (let viseme = 0; viseme < odds.length; viseme++) {
      odds[viseme] = Math.exp((odds[viseme] - best) * VISEME_CONTRAST);
      total += odds[viseme];
    }

    const stress = Math.max(1 - underPeak / VOWEL_RANGE, 0);
    for (let viseme = 0; viseme < VISEME_COUNT; viseme++) {
      const goal = (odds[viseme] / total) * (viseme < VOWEL_COUNT ? stress : 1);
      smoothed[viseme] += (goal - smoothed[viseme]) * EASES[viseme];
    }
    // Lips that shut must meet, whatever is left of the vowels round them.
    const closed = smoothed[CLOSED_VISEME];
    for (let viseme = 0; viseme < VISEME_COUNT; viseme++) visemes[viseme] = smoothed[viseme] * (1 - closed);
    visemes[CLOSED_VISEME] = closed;
  }

  /** Returns the decibels by which the frame is under the peak. */
  private updateInputs(frame: Float32Array): number {
    const { inputs } = this;
    for (let slot = 0; slot <= BANDS; slot++) {
      inputs[BANDS + 1 + slot] += (inputs[slot] - inputs[BANDS + 1 + slot]) * VISEME_MEMORY;
    }
    this.bank.handleFrame(frame, inputs);
    let power = 0;
    for (let band = 0; band < BANDS; band++) power += inputs[band];
    const level = decibelsOf(power);
    this.peak = Math.max(this.peak - PEAK_DECAY * FRAME_DURATION, level, MIN_VISEME_PEAK);
    inputs[BANDS] = scaled(this.peak - level);
    for (let band = 0; band < BANDS; band++) {
      inputs[band] = inputs[BANDS] > 0 ? scaled(level - decibelsOf(inputs[band])) : 0;
    }
    return this.peak - level;
  }
}

function decibelsOf(power: number): number {
  return 10 * Math.log10(power + MIN_POWER);
}

function scaled(under: number): number {
  return Math.max(1 - under / VISEME_RANGE, 0);
}

/** Each row has a weight for each input, and then its bias. */
function apply(rows: readonly number[][], inputs: Float32Array, outputs: Float32Array): void {
  for (let output = 0; output < rows.length; output++) {
    const row = rows[output];
    let sum = row[inputs.length];
    for (let input = 0; input < inputs.length; input++) sum += row[input] * inputs[input];
    outputs[output] = sum;
  }
}
