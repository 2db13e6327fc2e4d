// Listens in on the page's audio graph: what goes to the loudspeakers, and what comes from the microphone.
import type { Page } from "playwright-core";

type Point = "left" | "right" | "microphone";

declare global {
  interface Window {
    taps: Partial<Record<Point, AnalyserNode>>;
  }
}

export interface Tapped {
  channels: Float32Array[];
  /** Unix times, in seconds, at which the first sample was processed, and at which it left the loudspeakers. */
  processed: number;
  played: number;
}

/** To be called before the page is opened. */
export async function tapSound(page: Page): Promise<void> {
  await page.addInitScript(() => {
    window.taps = {};
    const connect = AudioNode.prototype.connect as (this: AudioNode, to: AudioNode, output?: number) => AudioNode;
    const tap = (point: Point, from: AudioNode, output = 0): void =>
      void connect.call(from, (window.taps[point] = new AnalyserNode(from.context, { fftSize: 32_768 })), output);
    function tapping(this: AudioNode, to: AudioNode): AudioNode {
      if (this instanceof MediaStreamAudioSourceNode) tap("microphone", this);
      if (to instanceof AudioDestinationNode) {
        const ears = connect.call(this, this.context.createChannelSplitter(2));
        tap("left", ears, 0);
        tap("right", ears, 1);
      }
      return connect.call(this, to);
    }
    Object.assign(AudioNode.prototype, { connect: tapping });
  });
}

/** The last 0.68 s at those points. */
export async function lastSound(page: Page, ...points: Point[]): Promise<Tapped> {
  await page.waitForFunction((point) => window.taps[point], points[0], { polling: 100 });
  const { encoded, ...times } = await page.evaluate((wanted) => {
    const taps = wanted.flatMap((point) => window.taps[point] ?? []);
    const context = taps[0].context as AudioContext;
    const channels = taps.map((tap) => new Float32Array(tap.fftSize));
    taps.forEach((tap, index) => tap.getFloatTimeDomainData(channels[index]));
    const length = taps[0].fftSize / context.sampleRate;
    const began = context.currentTime - length;
    const now = performance.now();
    const { contextTime = 0, performanceTime = 0 } = context.getOutputTimestamp();
    return {
      // Playwright is slow to pass long lists.
      encoded: channels.map((channel) =>
        btoa(Array.from(new Uint8Array(channel.buffer), (byte) => String.fromCharCode(byte)).join("")),
      ),
      processed: (performance.timeOrigin + now) / 1000 - length,
      played: (performance.timeOrigin + performanceTime) / 1000 + began - contextTime,
    };
  }, points);
  return {
    channels: encoded.map((text) => new Float32Array(Uint8Array.from(Buffer.from(text, "base64")).buffer)),
    ...times,
  };
}
