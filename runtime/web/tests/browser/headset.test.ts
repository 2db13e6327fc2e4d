// An emulated Quest 3 drives the page's avatar, and a native viewer watches.
import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import type * as Iwer from "iwer";
import { HEAD, HIPS, SIDES } from "../../src/body/bones";
import { enter, pageTests } from "../support/browser";
import { jointOf, NativeViewer, type Row } from "../support/joints";

declare const IWER: typeof Iwer;
declare const quest: Iwer.XRDevice;

const EMULATOR = join(dirname(createRequire(import.meta.url).resolve("iwer")), "../build/iwer.min.js");
const [LEFT, RIGHT] = SIDES;

function aboveHead(row: Row, bone: number): number {
  return jointOf(row, bone).y - jointOf(row, HEAD).y;
}

pageTests()("a headset moves its avatar's hands, walks and teleports", async (page, sandbox) => {
  const { link } = await sandbox.serve();
  const viewer = new NativeViewer(sandbox, link);
  await page.addInitScript({ path: EMULATOR });
  await page.addInitScript(() => {
    Object.assign(window, { quest: new IWER.XRDevice(IWER.metaQuest3) });
    quest.installRuntime({ forceInstall: true });
  });
  await enter(page, link, "Guest");
  await viewer.sees("Guest", "stand", (row) => aboveHead(row, LEFT.hand) < -0.5);
  await page.getByRole("button", { name: "Enter VR" }).press("Enter");

  await page.evaluate(() => {
    quest.controllers.left?.position.set(-0.25, 1.9, -0.2);
    quest.controllers.right?.position.set(0.25, 1.1, -0.2);
  });
  const raised = await viewer.sees("Guest", "raise the left hand", (row) => aboveHead(row, LEFT.hand) > 0.25);
  assert(jointOf(raised, LEFT.hand).x > 0.1 && jointOf(raised, LEFT.hand).z > 0, "it is to their left, and in front");
  assert(aboveHead(raised, RIGHT.hand) < -0.2);

  // A bare hand's wrist is tracked itself, so it can be checked closely.
  await page.evaluate(() => {
    quest.primaryInputMode = "hand";
    quest.hands.left?.position.set(-0.2, 1.3, -0.3);
    quest.hands.right?.position.set(0.2, 1.7, -0.3);
  });
  await viewer.sees("Guest", "hold the right hand 40 cm over the left", (row) => {
    return Math.abs(aboveHead(row, RIGHT.hand) - aboveHead(row, LEFT.hand) - 0.4) < 0.02;
  });

  await page.evaluate(() => {
    quest.primaryInputMode = "controller";
    quest.controllers.left?.updateAxes("thumbstick", -1, 0);
  });
  await viewer.sees("Guest", "step to their left", (row) => jointOf(row, HIPS).x > 0.5);
  await page.evaluate(async () => {
    quest.controllers.left?.updateAxes("thumbstick", 0, 0);
    quest.controllers.right?.updateAxes("thumbstick", 0, -1);
    for (let frame = 0; frame < 3; frame++)
      await new Promise((drawn) => quest.activeSession?.requestAnimationFrame(drawn));
    quest.controllers.right?.updateAxes("thumbstick", 0, 0);
  });
  await viewer.sees("Guest", "teleport ahead", (row) => jointOf(row, HIPS).z > 2);

  await page.evaluate(() => quest.activeSession?.end());
  await viewer.sees(
    "Guest",
    "stay there with their arms down",
    (row) => aboveHead(row, LEFT.hand) < -0.5 && jointOf(row, HIPS).z > 2,
  );
});
