// The worker that runs MediaPipe Pose. It answers each picture with the body in it, and sends nothing else.
// A released page that is still open may start it, so its name, its request and `landmarks` stay as they are.
import type { LandmarkList, NormalizedLandmarkList, Options, Pose } from "@mediapipe/pose";
import { type Arms, armsOf } from "./hands/arms";
import { SoftwareGl } from "./software-gl";
import { answer, keepResults, type Listener, loadPackage, locateFile, serve, SQUARE_IMAGE } from "./solution";
import { HEAD_MARGIN, type Picture, type Square, Viewfinder, wholeOf } from "./viewfinder";

export interface FoundBody {
  landmarks?: LandmarkList;
  /** Where to look for its face. */
  head?: Square;
  arms?: Arms;
}

/** What the package's own types leave out, under the names that this version's minifier gave. */
type Inner = { h: { K: SoftwareGl; h: { listeners: Listener[] } } };

// The smallest model, on the processor: on the GPU it would take turns with the room's frames.
const OPTIONS: Options & { useCpuInference: boolean } = { modelComplexity: 0, useCpuInference: true };
/** The nose, the eyes, the ears and the mouth come first. */
const HEAD_LANDMARKS = 11;

function headOf(landmarks: NormalizedLandmarkList, { x, y, side }: Square): Square {
  const [nose] = landmarks;
  const points = landmarks.slice(0, HEAD_LANDMARKS);
  const spans = points.flatMap((from) => points.map((to) => Math.hypot(to.x - from.x, to.y - from.y)));
  return { x: x + (nose.x - 0.5) * side, y: y + (nose.y - 0.5) * side, side: HEAD_MARGIN * Math.max(...spans) * side };
}

serve<Picture>(async () => {
  const viewfinder = new Viewfinder();
  const gl = new SoftwareGl((...patch) => viewfinder.cut(...patch));
  const tracker = new (loadPackage<{ Pose: typeof Pose }>("pose.js", gl).Pose)({ locateFile });
  const { h: solution } = tracker as unknown as Inner;
  keepResults(solution.h.listeners[0], ["poseLandmarks", "poseWorldLandmarks"]);
  // In a worker the package does not keep the context that it uploads pictures with.
  solution.K = gl;
  tracker.setOptions(OPTIONS);
  let found: FoundBody = {};
  tracker.onResults(({ poseLandmarks, poseWorldLandmarks }) => {
    if (!poseLandmarks) return;
    const { square } = viewfinder;
    found = { landmarks: poseWorldLandmarks, head: headOf(poseLandmarks, square), arms: armsOf(poseLandmarks, square) };
  });
  await tracker.initialize();
  return async (picture) => {
    found = {};
    viewfinder.square = wholeOf(picture);
    await viewfinder.take(picture);
    await tracker.send(SQUARE_IMAGE).finally(() => picture.close());
    answer(found);
  };
});
