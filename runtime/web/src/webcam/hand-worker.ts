// The worker that runs MediaPipe Hands. It answers each picture with the hands in it, and sends nothing else.
import type { Hands, Options, Results } from "@mediapipe/hands";
import type { SeenHand } from "./hands/landmarks";
import { SoftwareGl } from "./software-gl";
import { answer, keepResults, type Listener, loadPackage, locateFile, serve, SQUARE_IMAGE } from "./solution";
import { type Picture, type Square, Viewfinder, wholeOf } from "./viewfinder";

export interface HandRequest {
  picture: Picture;
  /** Where the person's hands can be. The detector misses hands that are small in its view. */
  reach: Square | undefined;
}

export interface FoundHands {
  hands: SeenHand[];
}

/** What the package's own types leave out, under the names that this version's minifier gave. */
type Inner = { h: { K: SoftwareGl; h: { listeners: Listener[] } } };

const OPTIONS: Options & { useCpuInference: boolean } = { maxNumHands: 2, modelComplexity: 0, useCpuInference: true };

function handsOf(results: Results, { x, y, side }: Square): SeenHand[] {
  return results.multiHandedness.map(({ label, score }, hand) => ({
    landmarks: results.multiHandWorldLandmarks[hand],
    places: results.multiHandLandmarks[hand].map((mark) => ({
      x: x + (mark.x - 0.5) * side,
      y: y + (mark.y - 0.5) * side,
    })),
    // The model names hands as if the picture were a mirror's, and it is not.
    leftness: label === "Right" ? score : 1 - score,
  }));
}

serve<HandRequest>(async () => {
  const viewfinder = new Viewfinder();
  const gl = new SoftwareGl((...patch) => viewfinder.cut(...patch));
  const tracker = new (loadPackage<{ Hands: typeof Hands }>("hands.js", gl).Hands)({ locateFile });
  const { h: solution } = tracker as unknown as Inner;
  keepResults(solution.h.listeners[0], ["multiHandLandmarks", "multiHandWorldLandmarks", "multiHandedness"]);
  // In a worker the package does not keep the context that it uploads pictures with.
  solution.K = gl;
  tracker.setOptions(OPTIONS);
  let hands: SeenHand[] = [];
  tracker.onResults((results) => void (hands = handsOf(results, viewfinder.square)));
  await tracker.initialize();
  // The first picture takes seconds, for which the body would wait its turn. So that is a blank one, now.
  await tracker.send(SQUARE_IMAGE);
  return async ({ picture, reach }) => {
    const whole = wholeOf(picture);
    // The model follows a hand by its place in the square, which must stay put meanwhile.
    if (hands.length === 0) viewfinder.square = reach && reach.side < whole.side ? reach : whole;
    hands = [];
    await viewfinder.take(picture);
    await tracker.send(SQUARE_IMAGE).finally(() => picture.close());
    answer<FoundHands>({ hands });
  };
});
