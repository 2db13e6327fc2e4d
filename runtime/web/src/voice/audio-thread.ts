// The audio worklet: cuts the microphone into frames, and plays the mix. It runs on whether or not the page draws.
import { FRAME, RATE } from "../generated/constants/voice";
import type { DecodedVoice, FromSpeaker, ToAudioThread } from "./frame";
import { BLOCK, Mixer } from "./mixer";

// TypeScript's library for pages leaves out a worklet's globals.
declare const currentTime: number;
declare const AudioWorkletProcessor: new () => { readonly port: MessagePort };
declare function registerProcessor(name: string, processor: new () => unknown): void;

class VoiceProcessor extends AudioWorkletProcessor {
  private readonly mixer = new Mixer();
  private codec: MessagePort | undefined;
  private readonly captured = new Float32Array(FRAME);
  private filled = 0;
  private wereMouthsOpen = false;

  constructor() {
    super();
    this.port.addEventListener("message", ({ data }: MessageEvent<ToAudioThread>) => {
      if ("codec" in data) {
        this.listenTo(data.codec);
      } else {
        this.mixer.sources = data.sources;
        this.mixer.outputLatency = data.outputLatency;
      }
    });
    this.port.start();
  }

  process([[microphone]]: (Float32Array | undefined)[][], [channels]: Float32Array[][]): boolean {
    for (let at = 0; at < channels[0].length; at += BLOCK) {
      const now = currentTime + at / RATE;
      const block = channels.map((channel) => channel.subarray(at, at + BLOCK));
      this.mixer.pollBlock(now, block);
      if (microphone) this.captured.set(microphone.subarray(at, at + BLOCK), this.filled);
      this.filled = (this.filled + BLOCK) % FRAME;
      if (this.filled > 0) continue;
      if (microphone) this.codec?.postMessage({ time: now + (BLOCK - FRAME) / RATE, samples: this.captured }, []);
      this.captured.fill(0);
      this.postMouths();
    }
    return true;
  }

  private listenTo(codec: MessagePort): void {
    this.codec = codec;
    codec.addEventListener("message", ({ data }: MessageEvent<FromSpeaker<DecodedVoice>>) =>
      this.mixer.handleVoice(currentTime, data),
    );
    codec.start();
  }

  private postMouths(): void {
    const { mouths } = this.mixer;
    if (mouths.size > 0 || this.wereMouthsOpen) this.port.postMessage(mouths, []);
    this.wereMouthsOpen = mouths.size > 0;
  }
}

registerProcessor("voice", VoiceProcessor);
