// A hand's own joints, given back as MediaPipe's landmarks, should pose it the same again; and when it is tracked.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Vector3 } from "three";
import { type Side, SIDES } from "../../src/body/bones";
import { turnDegrees } from "../../src/body/math";
import { type Pose, RELAXED } from "../../src/body/pose";
import { Skeleton } from "../../src/body/skeleton";
import { standing } from "../../src/self/ik/solver";
import { armsOf } from "../../src/webcam/hands/arms";
import { HandPacer } from "../../src/webcam/hands/hand-pacer";
import type { SeenHand } from "../../src/webcam/hands/landmarks";
import { type BySide, HandSides } from "../../src/webcam/hands/sides";
import { LandmarkFollower } from "../../src/webcam/landmark-follower";
import { assertNear } from "../support/checks";

const skeleton = new Skeleton();
const [LEFT, RIGHT] = SIDES;
const FRAME = 1 / 30;

/** The palm is turned by `twist` degrees and bent back, and all but the index finger are curled. */
function pointing(side: Side, twist: number): Pose {
  const pose = standing(skeleton);
  pose.rotations[side.lowerArm].multiply(turnDegrees(twist, 0, 0));
  pose.rotations[side.hand].copy(turnDegrees(0, 10 * side.sign, 30 * side.sign));
  side.fingers.forEach((bones, finger) => {
    const turn = finger === 0 ? turnDegrees(0, 25 * side.sign, 0) : turnDegrees(0, 0, -70 * side.sign);
    for (const bone of bones) pose.rotations[bone].copy(finger === 1 ? turnDegrees(0, 0, 0) : turn);
  });
  return pose;
}

/** The wrist, and then each finger's three joints and its tip. */
function jointsOf(pose: Pose, side: Side): Vector3[] {
  const world = skeleton.forwardKinematics(pose);
  const fingers = side.fingers.flatMap((bones) => [
    ...bones.map((bone) => world[bone].position),
    world[bones[2]].apply(skeleton.offsets[bones[2]].clone()),
  ]);
  return [world[side.hand].position, ...fingers];
}

function seen(pose: Pose, side: Side): SeenHand {
  const joints = jointsOf(pose, side);
  return {
    landmarks: joints.map(({ x, y, z }) => ({ x, y: -y, z: -z })),
    places: joints.map(({ x, y }) => ({ x: 320 + 500 * x, y: 900 - 500 * y })),
    leftness: side === LEFT ? 0.95 : 0.05,
  };
}

/** The pose at the end of the time in which the same is seen in every picture. */
function show(follower: LandmarkFollower, from: number, to: number, hands?: BySide<SeenHand>): Pose | undefined {
  for (let time = from; time < to; time += FRAME) {
    if (hands) follower.handleHands(time, hands);
    follower.pollTracked(time);
  }
  return follower.pollTracked(to)?.pose;
}

function furthestJoint(pose: Pose | undefined, truth: Pose, side: Side): number {
  const wanted = jointsOf(truth, side);
  const found = jointsOf(pose ?? assert.fail("nothing is tracked"), side);
  return Math.max(...found.map((joint, at) => joint.distanceTo(wanted[at])));
}

test("each hand's wrist and fingers follow, palm forward or back, and the other's stay relaxed", () => {
  for (const [side, other] of [SIDES, SIDES.toReversed()]) {
    for (const twist of [-85, 0, 85]) {
      const truth = pointing(side, twist);
      const hands = SIDES.map((own) => (own === side ? seen(truth, side) : undefined));
      const pose = show(new LandmarkFollower(skeleton), 0, 1, hands);
      assert(furthestJoint(pose, truth, side) < 0.005, `${side.name}, twisted by ${twist}`);
      assert(other.fingers.flat().every((bone) => pose?.rotations[bone].equals(RELAXED[bone])));
    }
  }
});

test("a hand that the model took for the other, and so saw inside out, comes out right", () => {
  const truth = pointing(LEFT, 40);
  const { landmarks, places } = seen(truth, LEFT);
  const mistaken = { landmarks: landmarks.map(({ x, y, z }) => ({ x, y, z: -z })), places, leftness: 0.3 };
  assert(furthestJoint(show(new LandmarkFollower(skeleton), 0, 1, [mistaken]), truth, LEFT) < 0.005);
});

test("a hand outlasts a missed picture, and eases back to rest when it is lost or no longer tracked", () => {
  const truth = pointing(RIGHT, 60);
  for (const [afterward, lostAt] of [[[], 1.3] as const, [undefined, 2] as const]) {
    const follower = new LandmarkFollower(skeleton);
    const hands = afterward && [...afterward];
    show(follower, 0, 1, [undefined, seen(truth, RIGHT)]);
    assert(furthestJoint(show(follower, 1, lostAt - 0.1, hands), truth, RIGHT) < 0.005);
    const leaving = show(follower, lostAt - 0.1, lostAt + 0.15, hands);
    assert(furthestJoint(leaving, truth, RIGHT) > 0.02 && furthestJoint(leaving, standing(skeleton), RIGHT) > 0.02);
    assert(furthestJoint(show(follower, lostAt + 0.15, 3.9, hands), standing(skeleton), RIGHT) < 0.001);
    assert.equal(show(follower, 3.9, 4.1, hands), undefined);
  }
});

test("a hand with all its landmarks in one place leaves a sound pose", () => {
  const hand = seen(pointing(LEFT, 0), LEFT);
  const collapsed = { ...hand, landmarks: hand.landmarks.map(() => ({ x: 0, y: 0, z: 0 })) };
  const pose = show(new LandmarkFollower(skeleton), 0, 1, [collapsed]) ?? assert.fail("nothing is tracked");
  for (const rotation of pose.rotations) assertNear([rotation.length()], [1], 1e-6);
});

test("sides go by the model's word, unless the body's wrists or the last picture say otherwise", () => {
  const [left, right] = SIDES.map((side) => seen(standing(skeleton), side));
  const unsure = { ...right, leftness: 0.7 };
  assert.deepEqual(new HandSides().handleHands([right, left]), [left, right]);
  assert.deepEqual(new HandSides().handleHands([unsure, left]), [left, unsure]);
  assert.deepEqual(new HandSides().handleHands([unsure]), [unsure, undefined]);

  assert.deepEqual(new HandSides().handleHands([{ ...right, leftness: 0.1 }, right]), [undefined, right]);
  assert.deepEqual(new HandSides().handleHands([]), [undefined, undefined]);

  const remembering = new HandSides();
  assert.deepEqual(remembering.handleHands([right]), [undefined, right]);
  assert.deepEqual(remembering.handleHands([unsure]), [undefined, unsure]);

  const withBody = new HandSides();
  const mistaken = { ...right, leftness: 0.99 };
  withBody.handleWrists([left.places[0], right.places[0]]);
  assert.deepEqual(withBody.handleHands([mistaken]), [undefined, mistaken]);
});

test("a raised hand is noticed by its fingers alone, and is looked for in a square that holds it", () => {
  const marks = Array.from({ length: 33 }, () => ({ x: 0.5, y: 1.2, z: 0, visibility: 0 }));
  marks[11] = { x: 0.55, y: 0.5, z: 0, visibility: 1 };
  marks[12] = { x: 0.45, y: 0.5, z: 0, visibility: 1 };
  const square = { x: 320, y: 240, side: 640 };
  assert.equal(armsOf(marks, square).showsHands, false);
  marks[19] = { x: 0.8, y: 0.5, z: 0, visibility: 0.9 };
  const { showsHands, wrists, reach } = armsOf(marks, square);
  assert.deepEqual([showsHands, wrists], [true, [undefined, undefined]]);
  assert(reach.x + reach.side / 2 > 0.85 * 640 && reach.side < 640);
});

/** Pictures that go to the hands in a second, of 30, when each is answered at once. */
function handRate(faceTime: number, bodyShowsHands: boolean, findsHands: boolean): number {
  const pacer = new HandPacer();
  pacer.handleBody(bodyShowsHands);
  let count = 0;
  for (let now = 0; now < 20; now += FRAME) {
    pacer.handleFace(faceTime);
    if (!pacer.isDue(now)) continue;
    pacer.handleAnswer(now, findsHands);
    count++;
  }
  return count / 20;
}

test("hands are tracked only while one is in view and the face is quick", () => {
  assertNear([handRate(0.015, true, true), handRate(0.015, true, false)], [29.5, 3.2], 0.3);
  assert.deepEqual([handRate(0.032, true, true), handRate(0.015, false, true)], [0, 0]);
});

test("hands that are followed go on when the body loses them, and stop soon after the face slows", () => {
  const pacer = new HandPacer();
  for (let face = 0; face < 60; face++) pacer.handleFace(0.02);
  pacer.handleAnswer(0, true);
  pacer.handleBody(false);
  assert(pacer.isDue(0));
  for (let face = 0; face < 5; face++) pacer.handleFace(0.05);
  assert(!pacer.isDue(1));
});
