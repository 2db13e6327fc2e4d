// The worker that runs MediaPipe Face Mesh. It answers each picture with blendshapes and the head's motion. The
// landmarks, and what is learnt of the person's neutral face, stay here and end with it.
import type { Face } from "../body/face";
import type { Seconds } from "../clock";
import { FaceSearch } from "./face/face-search";
import { FaceSolver } from "./face/face-solver";
import type { Head } from "./face/head-motion";
import { Landmarker } from "./face/landmarker";
import { FLANKS, NOSE_BASE, type Sighting } from "./face/landmarks";
import { serve } from "./solution";
import { HEAD_MARGIN, type Picture, sizeOf, type Square, wholeOf } from "./viewfinder";

export interface FaceRequest {
  picture: Picture;
  capturedAt: Seconds;
  /** If the body's tracker has found one since the last request. */
  head: Square | undefined;
}

export interface FoundFace {
  capturedAt: Seconds;
  face: Face;
  regions: number;
  head: Head | undefined;
}

function squareOf({ points }: Sighting, picture: Picture): Square {
  const { width, height } = sizeOf(picture);
  const { x, y } = points[NOSE_BASE[0]];
  const across = points[FLANKS[0][0]].distanceTo(points[FLANKS[1][0]]);
  return { x: width / 2 + x, y: height / 2 - y, side: HEAD_MARGIN * across };
}

serve<FaceRequest, FoundFace>(async () => {
  const landmarker = new Landmarker();
  const search = new FaceSearch();
  const solver = new FaceSolver();
  await landmarker.load();
  return async ({ picture, capturedAt, head }) => {
    if (head) search.handleHead(head);
    const square = search.pollSquare(wholeOf(picture));
    let sighting = await landmarker.find(picture, square);
    // The first look is through the detector's rough box, and the second through one that fits.
    if (sighting && !search.isFollowing) sighting = await landmarker.find(picture, square);
    search.handleFace(sighting && squareOf(sighting, picture));
    picture.close();
    solver.handleSighting(capturedAt, sighting);
    return { capturedAt, face: solver.tracked.face, regions: solver.tracked.regions, head: solver.head };
  };
});
