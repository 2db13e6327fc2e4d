// A camera turns the wrists and bends the fingers of the guest's avatar.
import assert from "node:assert/strict";
import type { Page } from "playwright-core";
import { type Side, SIDES } from "../../src/body/bones";
import { drawSeldom, enter, pageTests } from "../support/browser";
import { filmLeftPalm } from "../support/film";
import { jointOf, NativeViewer, type Row } from "../support/joints";

const test = pageTests();
const [LEFT, RIGHT] = SIDES;

/** Has each face seem to take `window.faceTime` seconds, however busy this machine is. */
async function fakeFaceTime(page: Page, seconds: number): Promise<void> {
  await page.addInitScript((faceTime) => {
    class TimedWorker extends Worker {
      constructor(script: string) {
        super(script);
        this.addEventListener("message", ({ data }) => {
          if (data?.took !== undefined) data.took = Reflect.get(window, "faceTime");
        });
      }
    }
    Object.assign(window, { faceTime, Worker: TimedWorker });
  }, seconds);
}

function isRaised(row: Row): boolean {
  return jointOf(row, LEFT.hand).y > jointOf(row, LEFT.lowerArm).y + 0.1;
}

/** Whether the left hand has another shape than the right, which is out of view. */
function hasOwnShape(row: Row): boolean {
  const spread = ({ fingers }: Side): number => jointOf(row, fingers[0][2]).distanceTo(jointOf(row, fingers[4][2]));
  return Math.abs(spread(LEFT) - spread(RIGHT)) > 0.002;
}

/** A left palm that faces forward, fingers up, has its little finger on the outside. */
function showsPalm(row: Row): boolean {
  const [, index, middle, , little] = LEFT.fingers.map((bones) => bones.map((bone) => jointOf(row, bone)));
  return little[0].x > index[0].x + 0.04 && middle[2].y > middle[0].y + 0.04;
}

test("a palm beside the face is followed once the face leaves time, and its tracker's end stops nothing else", async (page, sandbox) => {
  const { link } = await sandbox.serve();
  await filmLeftPalm(page, sandbox, link);
  const viewer = new NativeViewer(sandbox, link);
  const requests: string[] = [];
  page.context().on("request", (request) => requests.push(request.url()));
  await page.context().grantPermissions(["camera"]);
  await fakeFaceTime(page, 0.033);
  await drawSeldom(page);
  await enter(page, link, "Guest");
  await page.getByRole("button", { name: "Camera" }).press("Enter");
  await viewer.sees("Guest", "raise the left hand", isRaised);
  assert(!requests.some((url) => url.includes("hand")), "the hands' tracker was fetched with no time to spare");

  await page.evaluate("faceTime = 0.01");
  await viewer.sees("Guest", "show the left palm", (row) => hasOwnShape(row) && showsPalm(row));

  const worker = page.workers().find((running) => running.url().endsWith("hand-worker.js"));
  const warned = page.waitForEvent("console", (message) => message.text().startsWith("The hands' tracker failed"));
  await worker?.evaluate(() => Object.assign(globalThis, { DOMMatrix: undefined }) && true);
  await warned;
  await viewer.sees("Guest", "relax the hand, and keep it raised", (row) => isRaised(row) && !hasOwnShape(row));
  await page.getByText("Following your face and body.").waitFor();
});
