// Decodes one speaker's records as they come. WebCodecs answers later, so this cannot wait until they are due.
import { type CodedVoice, type DecodedVoice, FRAME, type Stamp, STEP } from "./frame";
import { DECODING, MOST_PENDING } from "./opus";

/** Records that are remembered, to know a repeat by. */
const REMEMBERED = 16;

export class VoiceDecoder {
  private decoder: AudioDecoder | undefined;
  private pending: Stamp[] = [];
  private readonly seen: number[] = [];
  private frames = 0;

  constructor(private readonly tell: (voice: DecodedVoice) => void) {}

  handleVoice({ time, loudness, payload }: CodedVoice): void {
    const decoder = this.decoder?.state === "configured" ? this.decoder : this.restart();
    if (this.seen.includes(time) || payload.length === 0 || this.pending.length >= MOST_PENDING) return;
    if (this.seen.push(time) > REMEMBERED) this.seen.shift();
    this.pending.push({ time, loudness });
    const timestamp = Math.round(this.frames++ * STEP * 1e6);
    decoder.decode(new EncodedAudioChunk({ type: "key", timestamp, data: payload }));
  }

  close(): void {
    if (this.decoder?.state === "configured") this.decoder.close();
  }

  /** A damaged record closes a decoder, and is then as good as lost. */
  private restart(): AudioDecoder {
    this.pending = [];
    this.decoder = new AudioDecoder({ output: (sound) => this.handleSound(sound), error: () => undefined });
    this.decoder.configure(DECODING);
    return this.decoder;
  }

  private handleSound(sound: AudioData): void {
    const [stamp, samples] = [this.pending.shift(), new Float32Array(FRAME)];
    sound.copyTo(samples, { planeIndex: 0, format: "f32-planar", frameCount: Math.min(sound.numberOfFrames, FRAME) });
    sound.close();
    if (stamp) this.tell({ ...stamp, samples });
  }
}
