// The worker that runs MediaPipe Face Mesh. It answers each picture with blendshapes and the head's motion. The
// landmarks, and what is learnt of the person's neutral face, stay here and end with it.
import type { Face } from "../body/face";
import { clockNow, type Seconds } from "../clock";
import { FaceSearch } from "./face/face-search";
import { FaceSolver } from "./face/face-solver";
import type { Head } from "./face/head-motion";
import { Landmarker } from "./face/landmarker";
import { FLANKS, NOSE_BASE, type Sighting } from "./face/landmarks";
import { answer, serve } from "./solution";
import { HEAD_MARGIN, type Picture, sizeOf, type Square, wholeOf } from "./viewfinder";

/** Pictures come either as one stream, or singly. A stamp is a time on the camera's clock. */
export type FaceRequest =
  | { frames: ReadableStream<VideoFrame> }
  | { picture: Picture; stamp: Seconds }
  | { head: Square }
  | { isPaused: boolean };

export interface FoundFace {
  stamp: Seconds;
  took: Seconds;
  face: Face;
  regions: number;
  head: Head | undefined;
}

/** With no face in view, one is looked for this often, which leaves the machine to the body. */
const SEARCH_INTERVAL: Seconds = 0.1;

function squareOf({ points }: Sighting, picture: Picture): Square {
  const { width, height } = sizeOf(picture);
  const { x, y } = points[NOSE_BASE[0]];
  const across = points[FLANKS[0][0]].distanceTo(points[FLANKS[1][0]]);
  return { x: width / 2 + x, y: height / 2 - y, side: HEAD_MARGIN * across };
}

class FaceWorker {
  readonly landmarker = new Landmarker();
  private readonly search = new FaceSearch();
  private readonly solver = new FaceSolver();
  private isPaused = false;
  private lastLook: Seconds = -Infinity;

  async handleRequest(request: FaceRequest): Promise<void> {
    if ("head" in request) this.search.handleHead(request.head);
    else if ("isPaused" in request) this.isPaused = request.isPaused;
    else if ("picture" in request) await this.track(request.picture, request.stamp);
    else await request.frames.pipeTo(new WritableStream({ write: (frame) => this.handleFrame(frame) }));
  }

  private async handleFrame(frame: VideoFrame): Promise<void> {
    if (this.isPaused) frame.close();
    else await this.track(frame, frame.timestamp / 1e6);
    // A worker that always has a frame waiting must still read its messages.
    await new Promise((resolve) => setTimeout(resolve));
  }

  private async track(picture: Picture, stamp: Seconds): Promise<void> {
    const { tracked } = this.solver;
    const began = clockNow();
    if (tracked.regions !== 0 || began - this.lastLook >= SEARCH_INTERVAL) {
      this.solver.handleSighting(stamp, await this.look(picture));
      this.lastLook = clockNow();
    }
    picture.close();
    const { face, regions } = tracked;
    answer<FoundFace>({ stamp, took: clockNow() - began, face, regions, head: this.solver.head });
  }

  private async look(picture: Picture): Promise<Sighting | undefined> {
    const { landmarker, search } = this;
    const square = search.pollSquare(wholeOf(picture));
    let sighting = await landmarker.find(picture, square);
    // The first look is through the detector's rough box, and the second through one that fits.
    if (sighting && !search.isFollowing) sighting = await landmarker.find(picture, square);
    search.handleFace(sighting && squareOf(sighting, picture));
    return sighting;
  }
}

serve<FaceRequest>(async () => {
  const worker = new FaceWorker();
  await worker.landmarker.load();
  return (request) => worker.handleRequest(request);
});
