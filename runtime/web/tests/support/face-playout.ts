// Runs one case of schemas/vectors/face-playout-1.json, which says what its columns are.
import { blendshape, TrackedFace } from "../../src/body/face";
import { Pose } from "../../src/body/pose";
import { FacePlayout } from "../../src/playout/face-playout";
import { Playout } from "../../src/playout/playout";
import { type Row, takeArrived } from "./trace";

const SHAPES = ["jawOpen", "eyeBlinkLeft"].map(blendshape);

export function playFaces({ poses, faces, polls }: Record<"poses" | "faces" | "polls", Row[]>): Row[] {
  const posesInFlight = [...poses];
  const facesInFlight = [...faces];
  const playout = new Playout();
  const facePlayout = new FacePlayout();
  const outputs: Row[] = [];
  for (const now of polls.flat()) {
    for (const [arrived, time, x] of takeArrived(posesInFlight, now)) {
      const pose = new Pose();
      pose.hips.set(x, 1, 0);
      playout.handlePose(arrived, time, pose, 0);
    }
    for (const [arrived, time, regions, ...weights] of takeArrived(facesInFlight, now)) {
      const tracked = new TrackedFace();
      tracked.regions = regions;
      SHAPES.forEach((shape, column) => (tracked.face[shape] = weights[column]));
      playout.handleFaceArrival(arrived, time, facePlayout.handleFace(time, tracked), 0);
    }
    if (!playout.pollPose(now, new Pose())) continue;
    const { face, regions } = facePlayout.pollFace(playout.time);
    outputs.push([playout.time, regions, ...SHAPES.map((shape) => face[shape])]);
  }
  return outputs;
}
