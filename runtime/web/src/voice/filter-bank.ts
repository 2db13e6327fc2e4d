// The level of a voice in bands along the mel scale. They are wider than a pitch's overtones are apart.
import { FRAME, RATE, VISEME_DECIMATION } from "../generated/constants/voice";

const SAMPLES = FRAME / VISEME_DECIMATION;
/** Keeps silence from sinking into subnormal numbers, which are slow. */
const OFFSET = 1e-20;

const samples = new Float64Array(SAMPLES);

export class FilterBank {
  private readonly bands: Band[];

  /** From each band's middle and width, in hertz. */
  constructor(bands: readonly number[][]) {
    this.bands = bands.map(([middle, width]) => new Band(middle, width));
  }

  /** Writes each band's mean power. */
  handleFrame(frame: Float32Array, powers: Float32Array): void {
    for (let at = 0; at < SAMPLES; at++) {
      let sum = 0;
      for (let part = 0; part < VISEME_DECIMATION; part++) sum += frame[at * VISEME_DECIMATION + part];
      samples[at] = sum / VISEME_DECIMATION;
    }
    for (let band = 0; band < this.bands.length; band++) powers[band] = this.bands[band].powerOf(samples);
  }
}

/** Two of Bristow-Johnson's band-pass biquads in a row, in direct form II. */
class Band {
  private readonly gain: number;
  private readonly feedback: [number, number];
  private readonly state = new Float64Array(4);

  constructor(middle: number, width: number) {
    const angle = (2 * Math.PI * middle * VISEME_DECIMATION) / RATE;
    const alpha = (Math.sin(angle) * width) / middle / 2;
    this.gain = alpha / (1 + alpha);
    this.feedback = [(2 * Math.cos(angle)) / (1 + alpha), (alpha - 1) / (1 + alpha)];
  }

  powerOf(signal: Float64Array): number {
    const { gain, feedback, state } = this;
    let energy = 0;
    for (let at = 0; at < signal.length; at++) {
      let sample = signal[at];
      for (let slot = 0; slot < state.length; slot += 2) {
        const inner = sample + OFFSET + feedback[0] * state[slot] + feedback[1] * state[slot + 1];
        sample = gain * (inner - state[slot + 1]);
        state[slot + 1] = state[slot];
        state[slot] = inner;
      }
      energy += sample * sample;
    }
    return energy / signal.length;
  }
}
