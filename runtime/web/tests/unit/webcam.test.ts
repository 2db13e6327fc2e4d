// What lies round the camera's trackers: where they look, when, and what they make of the head.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Euler, Quaternion } from "three";
import { HEAD, HIPS } from "../../src/body/bones";
import { Skeleton } from "../../src/body/skeleton";
import { DrawPacer } from "../../src/room/draw-pacer";
import { BodyPacer } from "../../src/webcam/body-pacer";
import { FaceSearch } from "../../src/webcam/face/face-search";
import type { Head } from "../../src/webcam/face/head-motion";
import { expose, eyeContrast, type Pixels } from "../../src/webcam/face/patch";
import { LandmarkFollower } from "../../src/webcam/landmark-follower";
import { CaptureClock } from "../../src/webcam/pictures";
import type { Square } from "../../src/webcam/viewfinder";
import { cutYuv, readYuv } from "../../src/webcam/yuv";
import { assertNear } from "../support/checks";

const WHOLE: Square = { x: 320, y: 240, side: 640 };
const FAR_HEAD: Square = { x: 300, y: 100, side: 150 };

test("with no body tracked, the head turns and leans, and goes back to rest when the face is lost", () => {
  const skeleton = new Skeleton();
  const follower = new LandmarkFollower(skeleton);
  const head: Head = { turn: [0.2, 0.5, -0.1], shift: [0.08, 0.05] };
  for (let time = 0; time < 2; time += 1 / 30) {
    follower.handleHead(time, head);
    follower.pollTracked(time);
  }
  const world = skeleton.forwardKinematics(follower.pollTracked(2)?.pose ?? assert.fail("nothing is tracked"));
  assertNear(world[HEAD].rotation, new Quaternion().setFromEuler(new Euler(...head.turn, "YXZ")), 0.01);
  const { x, z } = world[HEAD].position.clone().sub(skeleton.restPosition(HEAD));
  assertNear([x, z], head.shift, 0.03);
  assertNear(world[HIPS].position, skeleton.offsets[HIPS], 0.001);
  follower.handleHead(2, undefined);
  assertNear(follower.pollTracked(3.9)?.pose.rotations[HEAD] ?? [], new Quaternion(), 0.001);
  assert.equal(follower.pollTracked(4), undefined);
});

test("a face is sought by turns at the body's head and in the whole picture, and then followed", () => {
  const search = new FaceSearch();
  assert.equal(search.pollSquare(WHOLE), WHOLE);
  search.handleHead(FAR_HEAD);
  const sides = Array.from({ length: 5 }, () => {
    const { side } = search.pollSquare(WHOLE);
    search.handleFace(undefined);
    return side;
  });
  assert.deepEqual(sides, [150, 150, 640, 640, 150]);
  search.handleFace({ ...FAR_HEAD, x: 330 });
  search.handleHead({ ...FAR_HEAD, x: 340 });
  assert.equal(search.pollSquare(WHOLE), FAR_HEAD);
});

test("a face on a shirt is given up for its wearer's, but nobody's for a passer-by's", () => {
  for (const [side, wanted] of [[200, FAR_HEAD] as const, [500, WHOLE] as const]) {
    const search = new FaceSearch();
    search.pollSquare(WHOLE);
    for (let reading = 0; reading < 3; reading++) {
      search.handleFace({ x: 300, y: 300, side });
      search.handleHead(FAR_HEAD);
    }
    assert.equal(search.pollSquare(WHOLE), wanted);
  }
});

/** Bodies tracked in a second, at 30 pictures a second and 60 ms a body. */
function bodyRate(sight: { seesFace: boolean; seesLimbs: boolean }, starvesFace: boolean): number {
  const pacer = new BodyPacer();
  let answerAt = Infinity;
  let count = 0;
  for (let now = 0; now < 20; now += 1 / 30) {
    pacer.handleFace(starvesFace ? 0.05 : 0.015);
    if (now >= answerAt) {
      pacer.handleAnswer(answerAt, sight);
      answerAt = Infinity;
    }
    if (answerAt === Infinity && pacer.pollDue(now)) {
      answerAt = now + 0.06;
      count++;
    }
  }
  return count / 20;
}

test("the body gives way to the face, and is only glanced at in a close-up", () => {
  assertNear([bodyRate({ seesFace: true, seesLimbs: true }, false)], [15], 0.5);
  assertNear([bodyRate({ seesFace: false, seesLimbs: false }, true)], [15], 0.5);
  assertNear([bodyRate({ seesFace: true, seesLimbs: true }, true)], [2.5], 0.5);
  assertNear([bodyRate({ seesFace: true, seesLimbs: false }, false)], [1.5], 0.2);
});

/** The share of a minute that goes on frames that each take so long. */
function drawingShare(frameTime: number, sendsFace: boolean): number {
  const pacer = new DrawPacer();
  let drawing = 0;
  for (let now = 0; now < 60;) {
    const isDrawn = pacer.pollDue(now, sendsFace);
    now += isDrawn ? frameTime : 1 / 60;
    if (isDrawn) drawing += frameTime;
  }
  return drawing / 60;
}

test("only very slow frames make way for a face, and only while one is sent", () => {
  assertNear([drawingShare(0.2, true), drawingShare(0.2, false), drawingShare(0.08, true)], [0.25, 1, 1], 0.02);
});

test("pictures keep the camera's even times however late they come, also after its clock jumps", () => {
  const clock = new CaptureClock();
  const delays = [0.02, 0, 0.09, 0.03];
  for (const [began, stamp] of [[10, 5000] as const, [11, 0] as const]) {
    const times = delays.map((delay, at) => {
      const now = began + at / 10 + delay;
      clock.handleStamp(now, stamp + at / 10);
      return clock.timeOf(now, stamp + at / 10) - began;
    });
    assertNear(times, [0.02, 0.1, 0.2, 0.3], 0.001);
  }
});

function greys(levelAt: (x: number) => number): Pixels {
  const data = Uint8ClampedArray.from({ length: 4 * 30 * 30 }, (_, at) => levelAt((at >> 2) % 30));
  return { data, width: 30, height: 30 };
}

test("a dark face is brightened, and a bright one left alone", () => {
  const patches = [40, 90, 200].map((level) => greys(() => level));
  patches.forEach(expose);
  assertNear(
    patches.map(({ data }) => data[0]),
    [140, 140, 200],
    1,
  );
});

test("an iris on its white has contrast, and a lid none, also at the edge of the patch", () => {
  const open = greys((x) => (Math.abs(x - 15) < 5 ? 30 : 220));
  assert(eyeContrast(open, { x: 0, y: 15 }, { x: 15, y: 14 }, { x: 30, y: 15 }) > 0.3);
  const shut = greys(() => 90);
  assert(eyeContrast(shut, { x: -9, y: 40 }, { x: 15, y: -9 }, { x: 40, y: 15 }) < 1e-6);
});

test("a patch of an I420 or NV12 frame has its colours, turned as asked, and is black outside it", async () => {
  // Four by four: red on the left and blue on the right, in BT.601's limited range.
  const luma = [0, 1, 2, 3].flatMap(() => [81, 81, 41, 41]);
  const chromas = { I420: [90, 240, 90, 240, 240, 110, 240, 110], NV12: [90, 240, 240, 110, 90, 240, 240, 110] };
  for (const [format, chroma] of Object.entries(chromas)) {
    const layout = [0, 16, 20].map((offset) => ({ offset, stride: offset > 0 && format === "I420" ? 2 : 4 }));
    const frame = {
      format,
      visibleRect: { width: 4, height: 4 },
      colorSpace: {},
      allocationSize: () => 24,
      copyTo: async (bytes: Uint8Array) => {
        bytes.set([...luma, ...chroma]);
        return layout.slice(0, format === "I420" ? 3 : 2);
      },
    } as unknown as VideoFrame;
    const patch: Pixels = { data: new Uint8ClampedArray(12).fill(9), width: 1, height: 3 };
    const image = (await readYuv(frame, undefined)) ?? assert.fail(`${format} is not read`);
    // Down the patch is across the frame.
    cutYuv(image, { a: 0, b: 1, c: 2, d: 0, e: -0.5, f: 1 }, patch);
    assertNear(patch.data, [255, 0, 0, 255, 0, 0, 255, 255, 0, 0, 0, 0], 2);
    assert.equal(await readYuv(Object.assign(frame, { rotation: 90 }), undefined), undefined);
  }
});
