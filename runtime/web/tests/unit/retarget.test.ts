// A body's own joints, given back as MediaPipe's landmarks, should pose it the same again.
import assert from "node:assert/strict";
import { test } from "node:test";
import type { LandmarkList } from "@mediapipe/pose";
import { Vector3 } from "three";
import { HEAD, SIDES } from "../../src/body/bones";
import { turnDegrees } from "../../src/body/math";
import { Skeleton } from "../../src/body/skeleton";
import { standing } from "../../src/self/embody/embodiment";
import { MARKS, retarget } from "../../src/webcam/retarget";
import { assertNear } from "../support/checks";

const skeleton = new Skeleton();
const [LEFT, RIGHT] = SIDES;
const acted = standing(skeleton);
acted.rotations[HEAD].copy(turnDegrees(0, 30, 0));
acted.rotations[LEFT.upperArm].copy(turnDegrees(0, -20, 30));
acted.rotations[LEFT.lowerArm].copy(turnDegrees(0, -60, 0));
acted.rotations[RIGHT.upperLeg].copy(turnDegrees(-50, 0, 0));
acted.rotations[RIGHT.lowerLeg].copy(turnDegrees(70, 0, 0));
const truth = skeleton.locate(acted);

/** What is lower than `bottom` is out of the picture. */
function landmarksAbove(bottom: number): LandmarkList {
  const points = Array.from({ length: 33 }, () => new Vector3());
  const onHead = (x: number, y: number, z: number): Vector3 => truth[HEAD].apply(new Vector3(x, y, z));
  points[MARKS.nose] = onHead(0, -0.02, 0.11);
  SIDES.forEach((side, right) => {
    points[MARKS.eye + 3 * right] = onHead(0.03 * side.sign, 0.02, 0.08);
    points[MARKS.ear + right] = onHead(0.07 * side.sign, 0, 0);
    const bones = [side.upperArm, side.lowerArm, side.hand, side.upperLeg, side.lowerLeg, side.foot];
    const marks = [MARKS.shoulder, MARKS.elbow, MARKS.wrist, MARKS.hip, MARKS.knee, MARKS.ankle];
    marks.forEach((mark, index) => (points[mark + right] = truth[bones[index]].position));
  });
  return points.map(({ x, y, z }) => ({ x, y: -y, z: -z, visibility: Number(y > bottom) }));
}

test("with the whole body in view, the head, the arms and the legs follow", () => {
  const pose = standing(skeleton);
  assert(retarget(skeleton, landmarksAbove(0), pose));
  const found = skeleton.locate(pose);
  for (const bone of SIDES.flatMap((side) => [side.lowerArm, side.hand, side.lowerLeg, side.foot])) {
    assertNear(found[bone].position, truth[bone].position, 0.04);
  }
  assertNear(found[HEAD].rotation, truth[HEAD].rotation, 0.02);
});

test("at a desk, a raised arm follows and the legs are left alone", () => {
  const pose = standing(skeleton);
  assert(!retarget(skeleton, landmarksAbove(1.25), pose));
  assertNear(skeleton.locate(pose)[LEFT.hand].position, truth[LEFT.hand].position, 0.04);
  assert(pose.rotations[RIGHT.lowerLeg].equals(standing(skeleton).rotations[RIGHT.lowerLeg]));
});
