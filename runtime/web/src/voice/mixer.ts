// Everyone's voices, as two ears hear them.
import type { Vector3Tuple } from "three";
import type { Seconds } from "../clock";
import { FRAME, LIMITER_KNEE } from "../generated/constants/voice";
import type { DecodedVoice, FromSpeaker, Mouths, VoiceSource } from "./frame";
import { JitterBuffer } from "./jitter-buffer";
import { LipSync } from "./lip-sync";
import { Panner } from "./panner";
import { SpeakerTable } from "./speaker-table";

/** Samples that are mixed at a time. It divides both a frame and the 128 that Web Audio asks for. */
export const BLOCK = 64;
const AHEAD: Vector3Tuple = [0, 0, 1];
const HEADROOM = 1 - LIMITER_KNEE;

class Speaker {
  readonly buffer = new JitterBuffer();
  readonly frame = new Float32Array(FRAME);
  /** Samples of it that have been played. */
  used = FRAME;
  readonly panner = new Panner();
  readonly lips = new LipSync();
}

export class Mixer {
  sources = new Map<number, VoiceSource>();
  /** From being mixed until being heard. */
  outputLatency: Seconds = 0;
  readonly mouths: Mouths = new Map();
  private readonly speakers = new SpeakerTable<number, Speaker>(
    () => new Speaker(),
    (_, id) => this.mouths.delete(id),
  );

  handleVoice(now: Seconds, { speaker, voice }: FromSpeaker<DecodedVoice>): void {
    this.speakers.touch(speaker).buffer.handleVoice(now, voice);
  }

  /** Adds the block that starts at `now` to the left and right of `out`. */
  pollBlock(now: Seconds, out: Float32Array[]): void {
    for (const [id, speaker] of this.speakers.entries) {
      const source = this.sources.get(id);
      if (speaker.used === FRAME) {
        const played = speaker.buffer.pollFrame(now, source?.motionLag, this.outputLatency, speaker.frame);
        if (played === undefined) {
          this.mouths.delete(id);
          continue;
        }
        speaker.used = 0;
        this.mouths.set(id, speaker.lips.handleFrame(speaker.frame, this.outputLatency));
      }
      speaker.panner.mix(source?.position ?? AHEAD, speaker.frame.subarray(speaker.used, speaker.used + BLOCK), out);
      speaker.used += BLOCK;
    }
    for (const channel of out) {
      for (let at = 0; at < BLOCK; at++) channel[at] = softClip(channel[at]);
    }
  }
}

/** Compresses what is above the knee, so that it stays within full scale. */
export function softClip(sample: number): number {
  const excess = Math.abs(sample) - LIMITER_KNEE;
  return excess > 0 ? Math.sign(sample) * (LIMITER_KNEE + HEADROOM * Math.tanh(excess / HEADROOM)) : sample;
}
