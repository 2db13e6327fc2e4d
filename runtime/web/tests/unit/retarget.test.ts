// A body's own joints, given back as MediaPipe's landmarks, should pose it the same again.
import assert from "node:assert/strict";
import { test } from "node:test";
import type { LandmarkList } from "@mediapipe/pose";
import { Vector3 } from "three";
import { HEAD, SIDES } from "../../src/body/bones";
import { Rigid, turnDegrees } from "../../src/body/math";
import { Skeleton } from "../../src/body/skeleton";
import { IkSolver, standing } from "../../src/self/ik/solver";
import { LandmarkFollower } from "../../src/webcam/landmark-follower";
import { LANDMARKS, retarget } from "../../src/webcam/retarget";
import { assertNear } from "../support/checks";

const skeleton = new Skeleton();
const [LEFT, RIGHT] = SIDES;
const acted = standing(skeleton);
acted.rotations[HEAD].copy(turnDegrees(0, 30, 0));
acted.rotations[LEFT.upperArm].copy(turnDegrees(0, -20, 30));
acted.rotations[LEFT.lowerArm].copy(turnDegrees(0, -60, 0));
acted.rotations[RIGHT.upperLeg].copy(turnDegrees(-50, 0, 0));
acted.rotations[RIGHT.lowerLeg].copy(turnDegrees(70, 0, 0));
const truth = skeleton.forwardKinematics(acted);

/** What is lower than `bottom` is out of the picture. */
function landmarksAbove(bottom: number): LandmarkList {
  const points = Array.from({ length: 33 }, () => new Vector3());
  const onHead = (x: number, y: number, z: number): Vector3 => truth[HEAD].apply(new Vector3(x, y, z));
  points[LANDMARKS.nose] = onHead(0, -0.02, 0.11);
  SIDES.forEach((side, right) => {
    points[LANDMARKS.eye + 3 * right] = onHead(0.03 * side.sign, 0.02, 0.08);
    points[LANDMARKS.ear + right] = onHead(0.07 * side.sign, 0, 0);
    const bones = [side.upperArm, side.lowerArm, side.hand, side.upperLeg, side.lowerLeg, side.foot];
    const marks = [
      LANDMARKS.shoulder,
      LANDMARKS.elbow,
      LANDMARKS.wrist,
      LANDMARKS.hip,
      LANDMARKS.knee,
      LANDMARKS.ankle,
    ];
    marks.forEach((mark, index) => (points[mark + right] = truth[bones[index]].position));
  });
  return points.map(({ x, y, z }) => ({ x, y: -y, z: -z, visibility: y > bottom ? 1 : 0 }));
}

test("with the whole body in view, the head, the arms and the legs follow", () => {
  const pose = standing(skeleton);
  assert(retarget(skeleton, landmarksAbove(0), pose));
  const found = skeleton.forwardKinematics(pose);
  for (const bone of SIDES.flatMap((side) => [side.lowerArm, side.hand, side.lowerLeg, side.foot])) {
    assertNear(found[bone].position, truth[bone].position, 0.04);
  }
  assertNear(found[HEAD].rotation, truth[HEAD].rotation, 0.02);
});

test("at a desk, a raised arm follows and the legs are left alone", () => {
  const pose = standing(skeleton);
  assert(!retarget(skeleton, landmarksAbove(1.25), pose));
  assertNear(skeleton.forwardKinematics(pose)[LEFT.hand].position, truth[LEFT.hand].position, 0.04);
  assert(pose.rotations[RIGHT.lowerLeg].equals(standing(skeleton).rotations[RIGHT.lowerLeg]));
});

/** Two seconds of the same picture, while walking forward. Returns where the bones are at each frame. */
function follow(bottom: number, speed: number): Rigid[][] {
  const follower = new LandmarkFollower(skeleton);
  const solver = new IkSolver(skeleton);
  const velocity = new Vector3(0, 0, speed);
  return Array.from({ length: 120 }, (_, frame) => {
    const time = frame / 60;
    follower.handleLandmarks(time, landmarksAbove(bottom));
    const personFromPlayArea = new Rigid(velocity.clone().multiplyScalar(time));
    return skeleton.forwardKinematics(
      solver.handleInput({ time, personFromPlayArea, velocity }, follower.pollTracked(time)),
    );
  });
}

test("someone who stands on one leg for the camera does so on the floor", () => {
  const world = follow(0, 0)[119];
  assert(Math.abs(skeleton.floorClearance(world)) < 1e-4);
  assertNear(world[RIGHT.foot].position, truth[RIGHT.foot].position, 0.04);
});

test("walking takes the legs from the camera, and leaves it the arms", () => {
  const frames = follow(0, 1.4).slice(60);
  const strides = frames.map((world) => world[LEFT.foot].position.z - world[RIGHT.foot].position.z);
  assert(Math.max(...strides) > 0.25 && Math.min(...strides) < -0.25);
  for (const world of frames) assertNear(world[LEFT.hand].rotation, frames[0][LEFT.hand].rotation, 0.002);
});

test("a body that the camera has lost goes back to rest", () => {
  const follower = new LandmarkFollower(skeleton);
  assert.equal(follower.pollTracked(0), undefined);
  follower.handleLandmarks(0, landmarksAbove(0));
  assert.equal(follower.pollTracked(1)?.isPresent, true);
  assert.equal(follower.pollTracked(4)?.isPresent, false);
  assert.equal(follower.pollTracked(7), undefined);
});
