// The worker that runs MediaPipe Pose. It answers each picture with the landmarks in it, and sends nothing else.
import type { LandmarkList, Options, Pose } from "@mediapipe/pose";

declare function importScripts(...urls: string[]): void;

/** After "ready", there is one for each picture. */
export type Answer = "ready" | { landmarks: LandmarkList | undefined } | { failure: string };

/** What the package's own types leave out, under the names that this version's minifier gave. */
type Inner = { h: { m: OffscreenCanvas; K: unknown } };

// The smallest model, on the processor: on the GPU it would take turns with the room's frames.
const OPTIONS: Options & { useCpuInference: boolean } = { modelComplexity: 0, useCpuInference: true };

function answer(message: Answer): void {
  postMessage(message, {});
}

function fail(error: unknown): void {
  answer({ failure: String(error) });
}

async function start(): Promise<void> {
  const load = importScripts;
  load("/app/pose.js");
  // In a worker the package imports its model as if that were a script, besides fetching it as it should.
  Object.assign(globalThis, {
    importScripts: (...urls: string[]) => load(...urls.filter((url) => url.endsWith(".js"))),
  });
  const { Pose: Tracker } = globalThis as unknown as { Pose: typeof Pose };
  const tracker = new Tracker({ locateFile: (name) => `/app/${name}` });
  tracker.setOptions(OPTIONS);
  let landmarks: LandmarkList | undefined;
  tracker.onResults(({ poseWorldLandmarks, image }) => {
    landmarks = poseWorldLandmarks;
    if (image instanceof ImageBitmap) image.close();
  });
  await tracker.initialize();
  // In a worker the package makes its canvas, but does not keep the context that it then uploads pictures with.
  const { h: solution } = tracker as unknown as Inner;
  solution.K = solution.m.getContext("webgl2") ?? solution.m.getContext("webgl");
  addEventListener("message", ({ data: picture }: MessageEvent<ImageBitmap>) => {
    landmarks = undefined;
    // It takes whatever WebGL does, though its types name only elements.
    tracker
      .send({ image: picture as unknown as HTMLCanvasElement })
      .then(() => answer({ landmarks }), fail)
      .finally(() => picture.close());
  });
  answer("ready");
}

start().catch(fail);
