// Decodes one speaker's records as they come. WebCodecs answers later, so this cannot wait until they are due.
import { FRAME, FRAME_DURATION } from "../generated/constants/voice";
import { DuplicateFilter } from "./duplicate-filter";
import type { CodedVoice, DecodedVoice, VoiceHeader } from "./frame";
import { DECODER_CONFIG, MAX_PENDING } from "./opus";

export class VoiceDecoder {
  private decoder: AudioDecoder | undefined;
  private pending: VoiceHeader[] = [];
  private readonly duplicates = new DuplicateFilter();
  private frames = 0;

  constructor(private readonly onVoice: (voice: DecodedVoice) => void) {}

  handleVoice({ time, loudness, payload }: CodedVoice): void {
    const decoder = this.decoder?.state === "configured" ? this.decoder : this.restart();
    if (payload.length === 0 || this.pending.length >= MAX_PENDING || !this.duplicates.admit(time)) return;
    this.pending.push({ time, loudness });
    const timestamp = Math.round(this.frames++ * FRAME_DURATION * 1e6);
    decoder.decode(new EncodedAudioChunk({ type: "key", timestamp, data: payload }));
  }

  close(): void {
    if (this.decoder?.state === "configured") this.decoder.close();
  }

  /** A damaged record closes a decoder, and is then as good as lost. */
  private restart(): AudioDecoder {
    this.pending = [];
    this.decoder = new AudioDecoder({ output: (audio) => this.handleAudio(audio), error: () => undefined });
    this.decoder.configure(DECODER_CONFIG);
    return this.decoder;
  }

  private handleAudio(audio: AudioData): void {
    const samples = new Float32Array(FRAME);
    audio.copyTo(samples, { planeIndex: 0, format: "f32-planar", frameCount: Math.min(audio.numberOfFrames, FRAME) });
    audio.close();
    const header = this.pending.shift();
    if (header) this.onVoice({ ...header, samples });
  }
}
