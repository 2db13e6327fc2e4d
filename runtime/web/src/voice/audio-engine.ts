// The page's end of the audio thread and the codec's worker.
import { clockNow, type Seconds } from "../clock";
import { MAX_CLOCK_DRIFT, RATE } from "../generated/constants/voice";
import { Problem } from "../problem";
import type { EncoderOutput, Mouths, ToAudioThread, ToCodec } from "./frame";
import { hasOpus } from "./opus";

let opened: Promise<AudioEngine> | undefined;

export class AudioEngine {
  mouths: Mouths = new Map();
  private readonly codec = new Worker("/app/codec-worker.js");
  private offset: Seconds = -Infinity;

  /** There is one for the page, begun by whichever of the lobby and the room first needs it. */
  static open(): Promise<AudioEngine> {
    return (opened ??= AudioEngine.start().catch((error: unknown) => {
      // The next press may fare better.
      opened = undefined;
      throw error;
    }));
  }

  private static async start(): Promise<AudioEngine> {
    if (!(await hasOpus())) {
      throw new Problem("This browser has no voice", "To talk and listen, use a current Chrome, Edge or Firefox.");
    }
    const context = new AudioContext({ sampleRate: RATE, latencyHint: "interactive" });
    // Some browsers let sound start only during a press, and phones stop it for a call.
    for (const press of ["click", "keydown", "pointerup"]) {
      addEventListener(press, () => context.state !== "closed" && void context.resume());
    }
    await context.audioWorklet.addModule("/app/audio-thread.js").catch(() => {
      void context.close();
      throw new Problem("Sound could not be started", "Check your connection, and reload the page.");
    });
    const options = { outputChannelCount: [2], channelCount: 1, channelCountMode: "explicit" as const };
    return new AudioEngine(context, new AudioWorkletNode(context, "voice", options));
  }

  private constructor(
    private readonly context: AudioContext,
    private readonly node: AudioWorkletNode,
  ) {
    const { port1, port2 } = new MessageChannel();
    this.postToCodec({ audioThread: port1 }, [port1]);
    this.postToAudioThread({ codec: port2 }, [port2]);
    node.port.addEventListener("message", ({ data }: MessageEvent<Mouths>) => (this.mouths = data));
    node.port.start();
    node.connect(context.destination);
  }

  /** The page's clock less the audio clock. It holds steady, so that one frame's time follows on from the last. */
  get clockOffset(): Seconds {
    const offset = clockNow() - this.context.currentTime;
    if (Math.abs(offset - this.offset) > MAX_CLOCK_DRIFT) this.offset = offset;
    return this.offset;
  }

  /** From being mixed until being heard. */
  get outputLatency(): Seconds {
    return this.context.baseLatency + (this.context.outputLatency || 0);
  }

  /** Returns what to disconnect when the stream is done with. */
  capture(stream: MediaStream): AudioNode {
    const source = this.context.createMediaStreamSource(stream);
    source.connect(this.node);
    return source;
  }

  onEncoded(handle: (output: EncoderOutput) => void): void {
    this.codec.addEventListener("message", ({ data }: MessageEvent<EncoderOutput>) => handle(data));
  }

  postToCodec(message: ToCodec, transfer: Transferable[] = []): void {
    this.codec.postMessage(message, transfer);
  }

  postToAudioThread(message: ToAudioThread, transfer: Transferable[] = []): void {
    this.node.port.postMessage(message, transfer);
  }
}
