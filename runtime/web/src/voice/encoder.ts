// Codes the microphone's frames, and passes on those that are speech.
import { FRAME, FRAME_DURATION, RATE } from "../generated/constants/voice";
import type { CapturedFrame, CodedVoice, EncoderOutput, Mouth } from "./frame";
import { decibels } from "./level";
import { LipSync } from "./lip-sync";
import { ENCODER_CONFIG, MAX_PENDING } from "./opus";
import { VoiceActivityDetector } from "./voice-activity";

export class VoiceEncoder {
  isMuted = false;
  private readonly detector = new VoiceActivityDetector();
  private readonly lips = new LipSync();
  private encoder: AudioEncoder | undefined;
  /** The frames inside the encoder, which answers each with one chunk. */
  private pending: { time: number; level: number; mouth: Mouth | undefined }[] = [];
  private frames = 0;
  private sequence = 0;
  /** The last frame, if it was not sent. Words begin softly, so it goes out before one that is loud. */
  private unsent: CodedVoice[] = [];

  constructor(private readonly onOutput: (output: EncoderOutput) => void) {}

  handleFrame({ time, samples }: CapturedFrame): void {
    const encoder = this.encoder?.state === "configured" ? this.encoder : this.restart();
    if (this.pending.length >= MAX_PENDING) return;
    const level = decibels(samples);
    const isSent = this.detector.handleLevel(level, this.isMuted);
    // Not even the encoder's memory of it may get out.
    if (this.isMuted) samples.fill(0);
    const mouth = this.lips.handleFrame(samples, 0);
    this.pending.push({ time, level, mouth: isSent ? mouth : undefined });
    const audio = new AudioData({
      format: "f32-planar",
      sampleRate: RATE,
      numberOfChannels: 1,
      numberOfFrames: FRAME,
      timestamp: Math.round(this.frames++ * FRAME_DURATION * 1e6),
      data: samples,
    });
    encoder.encode(audio);
    audio.close();
  }

  /** A codec closes for good when it fails, or when the browser reclaims it. */
  private restart(): AudioEncoder {
    this.pending = [];
    this.encoder = new AudioEncoder({ output: (chunk) => this.handleChunk(chunk), error: console.warn });
    this.encoder.configure(ENCODER_CONFIG);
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
    this.onOutput({ level, mouth, voices });
  }
}
