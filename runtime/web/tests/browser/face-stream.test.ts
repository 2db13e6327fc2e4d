// A native sender's face reaches the page.
import assert from "node:assert/strict";
import { BLENDSHAPE_NAMES, blendshape } from "../../src/body/face";
import { quantile } from "../../src/body/math";
import { enter, framesShown, pageTests } from "../support/browser";

const test = pageTests();

/** No viewer makes this shape up. It repeats each second. */
function puffAt(time: number): number {
  return 0.5 - 0.4 * Math.cos(2 * Math.PI * time);
}

function liveLinkTake(): string {
  const rows = Array.from({ length: 30 }, (_, frame) => [
    `12:00:00:${2 * frame}.000`,
    ...BLENDSHAPE_NAMES.map((name) => (name === "cheekPuff" ? puffAt(frame / 30) : 0)),
  ]);
  return [["Timecode", ...BLENDSHAPE_NAMES], ...rows].join("\n");
}

test("a face with no body tracker is shown as it was at the instant that its pose shows", async (page, sandbox) => {
  const { link } = await sandbox.serve();
  sandbox.join(link, "Ann", "--motion", sandbox.write("take.csv", liveLinkTake()), "--loop");
  await enter(page, link, "Guest");
  await framesShown(page, 20);
  const shown = (await framesShown(page, 60)).map(({ people }) => people[0]);
  const misses = shown.map(({ time, face }) => Math.abs(face[blendshape("cheekPuff")] - puffAt(time)));
  // On a busy machine a face is late now and then.
  assert((quantile(misses, 0.75) ?? 1) < 0.05, `it is out by ${misses.map((miss) => miss.toFixed(2))}`);
});
