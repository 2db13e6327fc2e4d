// A jaw in the pose, for viewers that get no faces.
import { JAW } from "../body/bones";
import { blendshape, REGION, type TrackedFace } from "../body/face";
import { clamp, X } from "../body/math";
import type { Pose } from "../body/pose";
import { WIDE_JAW_WEIGHT } from "../generated/constants/face_stream";
import { JAW_OPENING } from "../generated/constants/voice";

const JAW_OPEN = blendshape("jawOpen");
const MOUTH_CLOSE = blendshape("mouthClose");

/** Turns the jaw bone as the face's lips part. */
export function echoJaw(pose: Pose, { face, regions }: TrackedFace): Pose {
  if (regions & REGION.mouth) {
    const opening = clamp((face[JAW_OPEN] - face[MOUTH_CLOSE]) / WIDE_JAW_WEIGHT, 0, 1);
    pose.rotations[JAW].setFromAxisAngle(X, JAW_OPENING * opening);
  }
  return pose;
}
