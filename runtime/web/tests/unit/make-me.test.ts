import assert from "node:assert/strict";
import { test } from "node:test";
import * as fc from "fast-check";
import heights from "../../../../schemas/vectors/heights-1.json";
import { type Progress, readAnswer, Refusal } from "../../src/make-me/answer";
import { focalLengthOf, withFocalLength } from "../../src/make-me/exif";
import { parseHeight } from "../../src/make-me/height";
import { SelfieJudge, type Sitting } from "../../src/make-me/selfie/judge";
import { PICTURES, Placing, Turning } from "../../src/make-me/turn/script";
import type { Flaw } from "../../src/make-me/turn/stance";
import { damaged } from "../support/checks";

const TICK = 0.2;

test("heights are read as people type them, and as the scanner reads them", () => {
  for (const { typed, metres } of heights) assert.equal(parseHeight(typed)?.toFixed(3), metres?.toFixed(3), typed);
});

test("a focal length is found in either byte order, and damaged EXIF is no error", async () => {
  const littleEndian = Buffer.from(
    [
      "ffd8 ffe0 0004 0000 ffe1 0040 457869660000 49492a00 08000000",
      "0200 1201 0300 01000000 06000000 6987 0400 01000000 26000000 00000000",
      "0100 05a4 0300 01000000 1a000000 00000000",
    ]
      .join("")
      .replaceAll(" ", ""),
    "hex",
  );
  assert.equal(await focalLengthOf(new Blob([littleEndian])), 26);
  const bare = new Blob([Buffer.from("ffd8ffe000040000ffd9", "hex")]);
  assert.equal(await focalLengthOf(bare), undefined);
  assert.equal(await focalLengthOf(withFocalLength(bare, 300)), 300);
  const survives = fc.asyncProperty(damaged(littleEndian), async (bytes) => {
    return ((await focalLengthOf(new Blob([bytes]))) ?? 1) > 0;
  });
  await fc.assert(survives, { seed: 1 });
});

function streamOf(text: string, size: number): ReadableStream<Uint8Array> {
  const bytes = new TextEncoder().encode(text);
  return new ReadableStream({
    start(stream): void {
      for (let at = 0; at < bytes.length; at += size) stream.enqueue(bytes.slice(at, at + size));
      stream.close();
    },
  });
}

test("an answer is read however it is cut up, and one that is cut short is a problem", async () => {
  const made = `{"type":"made","bundle_bytes":3,"glb_bytes":2,"advice":["é"]}\na\nbcd`;
  const answer = `{"type":"waiting","place":2}\n\n{"type":"newer"}\n{"type":"working","step":"x"}\n${made}`;
  for (const size of [1, 7, 1000]) {
    const told: Progress[] = [];
    const { bundle, glb, advice } = await readAnswer(streamOf(answer, size), (progress) => told.push(progress));
    assert.deepEqual([String.fromCharCode(...bundle), String.fromCharCode(...glb), advice], ["a\nb", "cd", ["é"]]);
    assert.deepEqual(told, [
      { type: "waiting", place: 2 },
      { type: "working", step: "x" },
    ]);
  }
  const failure = (text: string): Promise<unknown> => readAnswer(streamOf(text, 9), () => undefined);
  await assert.rejects(failure(made.slice(0, -1)), /connection was lost/);
  await assert.rejects(failure(`{"type":"refused","problem":"a.jpg: dark"}\n`), new Refusal("a.jpg: dark"));
});

const LEVEL = { pitch: 0, yaw: 0, roll: 0 };
const SITTING: Sitting = { x: 0, y: 0, size: 0.42, halfHeight: 0.5, ...LEVEL, eyesOpen: 8, lipsApart: 1 };

/** When, in 4 s of such pictures, one is taken. */
function selfieTime(change: (time: number) => Partial<Sitting>): number | undefined {
  const judge = new SelfieJudge();
  const times = Array.from({ length: 20 }, (_, tick) => tick / 5);
  return times.find((time) => judge.handleGlimpse(time, { face: { ...SITTING, ...change(time) } }).isTheOne);
}

test("a selfie is taken of a steady face, and never in a blink", () => {
  const changes = [
    () => ({}),
    (time: number) => ({ eyesOpen: time > 1.5 && time < 1.9 ? 2 : 8 }),
    (time: number) => ({ x: time < 1 ? 0.1 : 0 }),
    (time: number) => ({ x: 0.1 * Math.sin(3 * time) }),
  ];
  assert.deepEqual(changes.map(selfieTime), [1.6, 2, 2.6, undefined]);
});

test("someone who is not framed for a selfie is told what to do", () => {
  const cases: [Partial<Sitting>, string][] = [
    [{ size: 0.2 }, "Come closer"],
    [{ size: 0.5, y: 0.1 }, "Move back a little"],
    [{ size: 0.5, y: 0.1, halfHeight: 0.89 }, "Hold still"],
    [{ x: 0.3 }, "Bring your face into the oval"],
    [{ yaw: -0.4 }, "Look straight at the camera"],
    [{ lipsApart: 12 }, "Close your lips"],
  ];
  for (const [change, advice] of cases) {
    assert.equal(new SelfieJudge().handleGlimpse(0, { face: { ...SITTING, ...change } }).advice, advice);
  }
});

/** When the turn begins, if it does within 30 s, and the last caption before that. */
function placingOf(flawAt: (time: number) => Flaw | undefined): [number | undefined, string] {
  const placing = new Placing();
  for (let time = 0; time < 30; time += 0.5) {
    placing.handleStance(time, flawAt(time));
    if (placing.isDone) return [time, placing.cue.caption];
  }
  return [undefined, placing.cue.caption];
}

test("a turn waits for the whole body, and for the arms only a while", () => {
  const stances: ((time: number) => Flaw | undefined)[] = [
    (time) => (time < 5 ? "feet" : undefined),
    (time) => (time % 3 === 2 ? undefined : "head"),
    () => "arms down",
  ];
  assert.deepEqual(stances.map(placingOf), [
    [6, "Show your feet"],
    [undefined, "Show your head"],
    [10, "Arms out a little"],
  ]);
});

test("each picture of a turn is of someone who has moved and then stopped", () => {
  for (const slowness of [1, 3]) {
    const turning = new Turning(0);
    let moveBegins = -Infinity;
    let time = 0;
    for (; turning.taken < PICTURES; time += TICK) {
      const moveEnds = moveBegins + slowness;
      if (!turning.handlePicture(time, time > moveBegins && time < moveEnds)) continue;
      assert(time > moveEnds + TICK, `picture ${turning.taken} came ${moveEnds - time} s too soon`);
      moveBegins = time + slowness * 0.8;
    }
    assert(time < 30 + 20 * slowness && turning.cue.kind === "done", `it took ${time} s`);
  }
});
