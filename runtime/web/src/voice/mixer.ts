// Everyone's voices, as two ears hear them.
import type { Vector3Tuple } from "three";
import type { Seconds } from "../clock";
import { type DecodedVoice, FRAME, type Mouths, type Source, speakerIn, type Spoken } from "./frame";
import { JitterBuffer } from "./jitter";
import { Mouth } from "./level";
import { Ear } from "./panner";

/** Samples that are mixed at a time. It divides both a frame and the 128 that Web Audio asks for. */
export const BLOCK = 64;
/** Above this level the mix is squeezed, so that it never clips. */
const KNEE = 0.8;
const AHEAD: Vector3Tuple = [0, 0, 1];

class Speaker {
  readonly buffer = new JitterBuffer();
  readonly frame = new Float32Array(FRAME);
  /** Samples of it that have been played. */
  used = FRAME;
  readonly ears = [new Ear(1), new Ear(-1)];
  readonly mouth = new Mouth();
}

export class Mixer {
  sources = new Map<number, Source>();
  readonly mouths: Mouths = new Map();
  private readonly speakers = new Map<number, Speaker>();

  handleVoice(now: Seconds, { speaker, voice }: Spoken<DecodedVoice>): void {
    speakerIn(this.speakers, speaker, () => new Speaker()).buffer.handleVoice(now, voice);
    for (const id of this.mouths.keys()) if (!this.speakers.has(id)) this.mouths.delete(id);
  }

  /** Adds the block that starts to play at `now` to the left and right of `out`. */
  pollBlock(now: Seconds, out: Float32Array[]): void {
    for (const [id, speaker] of this.speakers) {
      const source = this.sources.get(id);
      if (speaker.used === FRAME) {
        if (!speaker.buffer.pollFrame(now, source?.motionLag, speaker.frame)) {
          this.mouths.delete(id);
          continue;
        }
        speaker.used = 0;
        this.mouths.set(id, speaker.mouth.handleSamples(speaker.frame));
      }
      const voice = speaker.frame.subarray(speaker.used, (speaker.used += BLOCK));
      speaker.ears.forEach((ear, side) => ear.mix(source?.position ?? AHEAD, voice, out[side]));
    }
    for (const channel of out) {
      for (let at = 0; at < BLOCK; at++) {
        const over = Math.abs(channel[at]) - KNEE;
        if (over > 0) channel[at] = Math.sign(channel[at]) * (KNEE + (1 - KNEE) * Math.tanh(over / (1 - KNEE)));
      }
    }
  }
}
