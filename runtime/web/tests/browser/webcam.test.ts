// A camera moves the guest's avatar.
import assert from "node:assert/strict";
import { SIDES } from "../../src/body/bones";
import { drawSeldom, enter, pageTests } from "../support/browser";
import { filmRaisedLeftArm } from "../support/film";
import { jointOf, NativeViewer, type Row } from "../support/joints";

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
  assert(!requests.some((url) => /pose|tracker/.test(url)), "the tracker is fetched only when asked for");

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
