// Codes the microphone's frames, and passes on those that are speech.
import { type Captured, type CodedVoice, FRAME, RATE, type Said, STEP } from "./frame";
import { Gate } from "./gate";
import { decibels, Mouth } from "./level";
import { ENCODING, MOST_PENDING } from "./opus";

export class Talker {
  isMuted = false;
  private readonly gate = new Gate();
  private readonly mouth = new Mouth();
  private encoder: AudioEncoder | undefined;
  /** The frames inside the encoder, which answers each with one chunk. */
  private pending: { time: number; level: number; mouth: number | undefined }[] = [];
  private frames = 0;
  private sequence = 0;
  /** The last frame, if it was not sent. Words begin softly, so it goes out before one that is loud. */
  private unsent: CodedVoice[] = [];

  constructor(private readonly tell: (said: Said) => void) {}

  handleFrame({ time, samples }: Captured): void {
    const encoder = this.encoder?.state === "configured" ? this.encoder : this.restart();
    if (this.pending.length >= MOST_PENDING) return;
    const level = decibels(samples);
    const isSent = this.gate.handleLevel(level, this.isMuted);
    // Not even the encoder's memory of it may get out.
    if (this.isMuted) samples.fill(0);
    const mouth = this.mouth.handleSamples(samples);
    this.pending.push({ time, level, mouth: isSent ? mouth : undefined });
    const sound = new AudioData({
      format: "f32-planar",
      sampleRate: RATE,
      numberOfChannels: 1,
      numberOfFrames: FRAME,
      timestamp: Math.round(this.frames++ * STEP * 1e6),
      data: samples,
    });
    encoder.encode(sound);
    sound.close();
  }

  /** A codec closes for good when it fails, or when the browser reclaims it. */
  private restart(): AudioEncoder {
    this.pending = [];
    this.encoder = new AudioEncoder({ output: (chunk) => this.handleChunk(chunk), error: console.warn });
    this.encoder.configure(ENCODING);
    return this.encoder;
  }

  private handleChunk(chunk: EncodedAudioChunk): void {
    const frame = this.pending.shift();
    if (!frame) return;
    const { time, level, mouth } = frame;
    const payload = new Uint8Array(chunk.byteLength);
    chunk.copyTo(payload);
    const voice = { time, loudness: Math.floor(-level), sequence: this.sequence++ & 0xff, payload };
    const voices = mouth === undefined ? [] : [...this.unsent, voice];
    this.unsent = mouth === undefined ? [voice] : [];
    this.tell({ level, mouth, voices });
  }
}
