// Made-up landmarks should give the blendshapes of what they do, whoever does it and however they sit.
import assert from "node:assert/strict";
import { test } from "node:test";
import * as fc from "fast-check";
import { ALL_REGIONS } from "../../src/body/face";
import { FaceSolver } from "../../src/webcam/face/face-solver";
import { assertNear, holds } from "../support/checks";
import { type Act, sightingOf, Sitting, type Weights } from "../support/face-landmarks";

const SMILE = ["mouthSmileLeft", "mouthSmileRight"];
const BLINK: Act = { shutLeft: 1, shutRight: 1 };
const ACTS: [Act, string[]][] = [
  [{}, []],
  [BLINK, ["eyeBlinkLeft", "eyeBlinkRight"]],
  [{ shutLeft: 1, shutRight: 0.2 }, ["eyeBlinkLeft"]],
  [{ shutRight: 1 }, ["eyeBlinkRight"]],
  [{ gap: 22 }, ["jawOpen"]],
  [{ smile: 1 }, SMILE],
  [{ pucker: 1 }, ["mouthPucker"]],
  [{ brows: 1 }, ["browInnerUp", "browOuterUpLeft", "browOuterUpRight"]],
  [{ brows: -0.8 }, ["browDownLeft", "browDownRight"]],
  [{ gazeLeft: 25 }, ["eyeLookOutLeft", "eyeLookInRight"]],
  [{ gazeLeft: -25 }, ["eyeLookInLeft", "eyeLookOutRight"]],
];

/** These shapes are strong, and no other shows, but for the cheeks of a smile. */
function assertShows(weights: Weights, names: string[]): void {
  const others = Object.keys(weights).filter((name) => !names.includes(name) && !name.startsWith("cheekSquint"));
  const isRight =
    names.every((name) => (weights[name] ?? 0) > 0.6) && others.every((name) => (weights[name] ?? 0) < 0.1);
  assert(isRight, `${JSON.stringify(weights)} is not ${names.join(" and ") || "neutral"}`);
}

function between(min: number, max: number): fc.Arbitrary<number> {
  return fc.double({ min, max, noNaN: true });
}

test("each act gives its own shapes, on any face, at any turn and distance, and at any rate", () => {
  const person = fc.record({ mouthWidth: between(43, 58), eyeOpening: between(6, 13), browHeight: between(14, 25) });
  const seat = fc.record({
    pitch: between(-15, 15),
    yaw: between(-20, 20),
    roll: between(-30, 30),
    left: between(-100, 100),
    distance: between(450, 750),
  });
  const property = fc.property(person, seat, fc.constantFrom(10, 30), (features, moved, rate) => {
    const sitting = new Sitting({ ...features, noise: 0.2 }, rate);
    sitting.hold(1.5, {});
    for (const [act, names] of ACTS) {
      assertShows(sitting.hold(0.2, { ...moved, ...act }), names);
      sitting.hold(0.3, moved);
    }
  });
  holds(property, 15);
});

test("someone who starts in the middle of an expression is neutral soon after it ends", () => {
  for (const [act, names] of [ACTS[1], ACTS[4], ACTS[5], ACTS[6], ACTS[7], ACTS[9]]) {
    const sitting = new Sitting();
    sitting.hold(1, act);
    assertShows(sitting.hold(2, {}), []);
    assertShows(sitting.hold(0.2, act), names);
  }
});

test("a long smile stays a smile, and a long talk leaves the neutral face as it was", () => {
  const sitting = new Sitting({ noise: 0.2 }, 15);
  sitting.hold(5, {});
  assertShows(sitting.hold(20, { smile: 1 }), SMILE);
  sitting.film(60, (time) => ({ gap: 7 + 7 * Math.sin(23 * time), pucker: 0.5 * Math.sin(7 * time) }));
  assertShows(sitting.hold(0.3, {}), []);
  assertShows(sitting.hold(0.2, { gap: 22 }), ["jawOpen"]);
});

test("a face that drifts stays neutral, and so is someone else who sits down", () => {
  const sitting = new Sitting({}, 10);
  const drifting = sitting.film(180, (time) => ({ browHeight: 19 + time / 90, mouthWidth: 50 + time / 60 }));
  for (const weights of drifting) assertShows(weights, []);
  sitting.hold(1, undefined);
  assertShows(sitting.hold(2.5, { mouthWidth: 44, eyeOpening: 6.5, browHeight: 24 }), []);
});

test("a blink that one picture caught shuts both lids fully, at once, and for long enough to be sent", () => {
  // On some faces the model's lids come only a third of the way.
  for (const shutOpening of [0.2, 0.67]) {
    const sitting = new Sitting({ shutOpening });
    sitting.hold(1, {});
    const lids = sitting.film(0.2, (time) => (time === 0 ? BLINK : {})).map((weights) => weights.eyeBlinkLeft ?? 0);
    assert.deepEqual(lids, [1, 1, 0, 0, 0, 0]);
  }
});

test("blur is no blink, and a blink leaves the gaze where it was", () => {
  const sitting = new Sitting();
  sitting.hold(2, {});
  assertShows(sitting.hold(0.2, { blur: 0.8 }), []);
  const before = sitting.hold(0.3, { gazeLeft: 25 });
  assert.equal(sitting.hold(0.2, { gazeLeft: 25, ...BLINK }).eyeLookOutLeft, before.eyeLookOutLeft);
});

test("eyes stay open after the light has dimmed, and shut for as long as they are", () => {
  const sitting = new Sitting({ shutOpening: 0.67 }, 10);
  sitting.hold(30, {});
  assertShows(sitting.hold(3, { blur: 0.5, eyeOpening: 8.8 }), []);
  sitting.hold(2, {});
  assert.equal(sitting.hold(10, BLINK).eyeBlinkLeft, 1);
});

test("a still face and head stay exactly still through the model's noise", () => {
  const sitting = new Sitting({ noise: 0.3 });
  sitting.hold(3, {});
  const head = structuredClone(sitting.solver.head);
  for (const weights of sitting.film(5, {})) assert.deepEqual(weights, {});
  assertNear(sitting.solver.head?.turn ?? [], head?.turn ?? [], 0.002);
});

test("the head's turn and shift are from how the person usually sits", () => {
  const sitting = new Sitting({ pitch: 12, yaw: -10, left: 150 });
  sitting.hold(3, {});
  assertNear(sitting.solver.head?.turn ?? [], [0, 0, 0], 0.02);
  sitting.hold(0.3, { pitch: 22, yaw: 20, roll: -15 });
  assertNear(sitting.solver.head?.turn ?? [], [0.175, 0.524, -0.262], 0.03);
  sitting.hold(0.3, { left: 230, distance: 500 });
  assertNear(sitting.solver.head?.shift ?? [], [0.08, 0.1], 0.02);
});

test("a face that is lost is held, then relaxes, and then is not tracked", () => {
  const sitting = new Sitting();
  sitting.hold(2, {});
  const smiling = sitting.hold(0.3, { smile: 1 });
  assert.deepEqual(sitting.hold(0.1, undefined), smiling);
  assert((sitting.hold(0.4, undefined).mouthSmileLeft ?? 1) < 0.1);
  assert.equal(sitting.solver.tracked.regions, ALL_REGIONS);
  assert.deepEqual(sitting.hold(0.2, undefined), {});
  assert.equal(sitting.solver.tracked.regions, 0);
  assert.equal(sitting.solver.head, undefined);
});

test("senseless landmarks give weights from 0 to 1, and do no lasting harm", () => {
  const property = fc.property(
    fc.constantFrom(5, 50, 1e4, Infinity, NaN),
    fc.integer({ min: 1, max: 9 }),
    (noise, count) => {
      const sitting = new Sitting({}, 10);
      sitting.hold(2, {});
      const weights = sitting.film(count / 10, { noise }).flatMap((face) => Object.values(face));
      assert(weights.every((weight = 0) => weight >= 0 && weight <= 1));
      assertShows(sitting.hold(4, {}), []);
      assertShows(sitting.hold(0.2, { smile: 1 }), SMILE);
    },
  );
  holds(property, 20);
  const solver = new FaceSolver();
  const flat = sightingOf({});
  for (const point of flat.points) point.y = point.z = 0;
  solver.handleSighting(0, flat);
  assert.equal(solver.tracked.regions, 0);
});
