// Whole streams, on a simulated clock.
import assert from "node:assert/strict";
import { test } from "node:test";
import * as fc from "fast-check";
import { Pose } from "../../src/body/pose";
import { type Freshness, Playout } from "../../src/playout/playout";
import { quickselect } from "../../src/playout/quickselect";
import { holds } from "../support/checks";

interface Frame {
  now: number;
  time: number;
  x: number;
  freshness: Freshness;
}

/** Sends a walk along x at 1 m/s for ten seconds. A pose with no delay is lost. */
function play(delayOf: (time: number, frame: number) => number | undefined): Frame[] {
  const inFlight = Array.from({ length: 300 }, (_, frame) => ({
    time: frame / 30,
    arrival: frame / 30 + (delayOf(frame / 30, frame) ?? 99),
  })).toSorted((a, b) => a.arrival - b.arrival);
  const playout = new Playout();
  const pose = new Pose();
  const frames = Array.from({ length: 600 }, (_, tick) => tick / 60 + 0.004).flatMap((now) => {
    for (const { time, arrival } of inFlight.splice(0, inFlight.findLastIndex((sent) => sent.arrival <= now) + 1)) {
      pose.hips.x = time;
      playout.handlePose(arrival, time, pose, 0);
    }
    const freshness = playout.pollPose(now, pose);
    return freshness ? [{ now, time: playout.time, x: pose.hips.x, freshness }] : [];
  });
  assert(frames.length > 580, `only ${frames.length} frames were shown`);
  return frames;
}

test("a steady link is interpolated one frame behind", () => {
  for (const { now, time, x, freshness } of play(() => 0.01).slice(20)) {
    assert(freshness === "live" && Math.abs(x - time) < 1e-4 && now - time < 0.047, `at ${now} s`);
  }
});

test("jitter, loss and reordering rarely stall, and never run backwards", () => {
  const delays = fc.sample(fc.noBias(fc.integer({ min: 20, max: 90 })), { seed: 1, numRuns: 300 });
  const shown = play((_, frame) => (frame % 19 === 18 ? undefined : delays[frame] / 1000));
  assert(shown.every((frame, at) => at === 0 || frame.time >= shown[at - 1].time));
  assert(shown.slice(120).filter(({ freshness }) => freshness === "held").length < 15);
});

test("the delay falls again when the link improves", () => {
  const [{ now, time }] = play((sent) => (sent < 1 ? 0.15 : 0.01)).slice(-1);
  assert(now - time < 0.05);
});

test("a backlog after a stall is skipped rather than played late", () => {
  const shown = play((sent) => 0.01 + (sent >= 3 && sent < 5 ? 5 - sent : 0));
  assert(shown.filter(({ now }) => now > 5.1).every(({ now, time }) => now - time < 0.15));
});

test("after an outage the body jumps rather than slides", () => {
  assert(play((sent) => (sent >= 3 && sent < 6 ? undefined : 0.01)).every(({ x }) => x < 3.1 || x > 5.95));
});

test("quickselect finds what sorting does", () => {
  holds(
    fc.property(fc.array(fc.integer({ min: -9, max: 9 }), { minLength: 1, maxLength: 60, size: "max" }), (values) => {
      const found = values.map((_, rank) => quickselect(Float64Array.of(...values, -99), values.length, rank));
      assert.deepEqual(
        found,
        values.toSorted((a, b) => a - b),
      );
    }),
  );
});
