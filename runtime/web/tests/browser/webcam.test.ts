// A camera moves the guest's avatar.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { SIDES } from "../../src/body/bones";
import { assertAccessible, drawSeldom, enter, pageTests } from "../support/browser";
import { filmRaisedLeftArm } from "../support/film";
import { jointOf, NativeViewer, type Row } from "../support/joints";
import { filmWink } from "../support/painted-face";
import { until } from "../support/sandbox";

const test = pageTests();

/** Metres that each hand is above its shoulder. */
function lifts(row: Row): number[] {
  return SIDES.map((side) => jointOf(row, side.hand).y - jointOf(row, side.upperArm).y);
}

test("someone who raises their left arm to the camera raises their avatar's", async (page, sandbox) => {
  const { link } = await sandbox.serve();
  await filmRaisedLeftArm(page, sandbox, link);
  const viewer = new NativeViewer(sandbox, link);
  const requests: string[] = [];
  page.context().on("request", (request) => requests.push(request.url()));
  await page.context().grantPermissions(["camera"]);
  await drawSeldom(page);
  await enter(page, link, "Guest");
  await viewer.sees("Guest", "stand with their arms down", (row) => Math.max(...lifts(row)) < -0.3);
  assert(!requests.some((url) => /pose|tracker|face[-_]/.test(url)), "the tracker is fetched only when asked for");

  await page.getByRole("button", { name: "Camera" }).press("Enter");
  await page.locator("figcaption").getByText("The video never leaves this page.").waitFor();
  await page.getByText(/^Following your.* body/).waitFor();
  await viewer.sees("Guest", "raise the left arm alone", (row) => lifts(row)[0] > 0.15 && lifts(row)[1] < -0.25);
  assert(requests.some((url) => url.endsWith(".tflite")));
  assert.deepEqual(
    requests.filter((url) => !url.includes(new URL(link).origin)),
    [],
  );

  await page.getByRole("button", { name: "Camera", pressed: true }).press("Enter");
  await viewer.sees("Guest", "lower it again", (row) => lifts(row)[0] < -0.3);
});

/** The last whole row of a faces file. */
function latestFace(file: string): Record<string, number> {
  const lines = readFileSync(file, "utf8").split("\n");
  const values = lines.at(-2)?.split(",") ?? [];
  return Object.fromEntries(lines[0].split(",").map((name, column) => [name, Number(values[column])]));
}

test("a camera that is turned on in the lobby sends a wink, a jaw and a tilt of the head", async (page, sandbox) => {
  const { link } = await sandbox.serve();
  await filmWink(page);
  const viewer = new NativeViewer(sandbox, link, "--faces", "faces.csv");
  await page.context().grantPermissions(["camera"]);
  await drawSeldom(page);
  await page.goto(link);
  await page.getByRole("button", { name: "Try camera" }).press("Enter");
  await page.getByText("Following your face. You will enter with it on. The video never leaves this page.").waitFor();
  await assertAccessible(page);
  await page.getByLabel("Your name").fill("Guest");
  await page.keyboard.press("Enter");
  await page.getByRole("button", { name: "Camera", pressed: true }).waitFor();

  const eyeHeights = (row: Row): number[] => SIDES.map((side) => jointOf(row, side.eye).y);
  await viewer.sees("Guest", "tilt their head to the left", (row) => eyeHeights(row)[0] < eyeHeights(row)[1] - 0.012);
  await until("the left eye winks and the jaw drops", () => {
    const { eyeBlinkLeft, eyeBlinkRight, jawOpen } = latestFace(sandbox.path("faces.csv"));
    return eyeBlinkLeft > 0.95 && eyeBlinkRight < 0.1 && jawOpen > 0.4;
  });
  await until("the face is at rest", () => latestFace(sandbox.path("faces.csv")).jawOpen < 0.05);
});

test("the face is still followed when the body's tracker cannot be fetched", async (page, sandbox) => {
  const { link } = await sandbox.serve();
  await filmWink(page);
  await page.context().grantPermissions(["camera"]);
  await page.context().route("**/app/tracker-worker.js", (route) => route.abort());
  await drawSeldom(page);
  await page.goto(link);
  const warned = page.waitForEvent("console", (message) => message.text().startsWith("The body's tracker failed"));
  await page.getByRole("button", { name: "Try camera" }).press("Enter");
  await warned;
  await page.getByText("Following your face.").waitFor();
});
