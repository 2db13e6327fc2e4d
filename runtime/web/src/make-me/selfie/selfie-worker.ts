// The worker that finds where a face is in the viewfinder, and how it is held.
import { HeadFrame, LEVEL_PITCH } from "../../webcam/face/head-frame";
import { Landmarker } from "../../webcam/face/landmarker";
import { EYES, meanOf, MOUTH } from "../../webcam/face/landmarks";
import { answer, serve } from "../../webcam/solution";
import { wholeOf } from "../../webcam/viewfinder";
import type { Glimpse } from "./judge";

const TOP_OF_FOREHEAD = 10;
const CHIN = 152;

serve<ImageBitmap>(async () => {
  const landmarker = new Landmarker();
  const frame = new HeadFrame();
  const gap = (upper: number[], lower: number[]): number =>
    meanOf(frame.points, upper, "y") - meanOf(frame.points, lower, "y");
  await landmarker.load();
  return async (picture) => {
    const side = Math.min(picture.width, picture.height);
    const halfHeight = picture.height / side / 2;
    const sighting = await landmarker.find(picture, wholeOf(picture)).finally(() => picture.close());
    if (!sighting || !frame.handleSighting(sighting)) return answer<Glimpse>({});
    const top = sighting.points[TOP_OF_FOREHEAD];
    const chin = sighting.points[CHIN];
    const face = {
      x: (top.x + chin.x) / 2 / side,
      y: (top.y + chin.y) / 2 / side,
      size: top.distanceTo(chin) / side,
      halfHeight,
      pitch: frame.turn.x - LEVEL_PITCH,
      yaw: frame.turn.y,
      roll: frame.turn.z,
      eyesOpen: Math.min(...EYES.map(({ upperLid, lowerLid }) => gap(upperLid, lowerLid))),
      lipsApart: gap(MOUTH.upperInner, MOUTH.lowerInner),
    };
    answer<Glimpse>({ face });
  };
});
