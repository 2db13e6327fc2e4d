// Motion crosses between the page and the native client, both ways and over each transport.
import assert from "node:assert/strict";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import type { Page } from "playwright-core";
import { HIPS, perBone, SIDES } from "../../src/body/bones";
import { quantile, X } from "../../src/body/math";
import { enter, framesShown, openPanel, pageTests, pixelsShown } from "../support/browser";
import { bvhOf, swaying } from "../support/clips";
import { jointOf, NativeViewer, type Row } from "../support/joints";
import { type Sandbox, type Server, until } from "../support/sandbox";

const test = pageTests();

/** The furthest that any joint is from where the native viewer showed it at the same instant. */
function worstMiss(shown: Row, native: Row[]): number {
  const next = native.findIndex((row) => row.time >= shown.time);
  const before = native[next - 1];
  const after = native[next];
  const share = (shown.time - before.time) / (after.time - before.time);
  return Math.max(
    ...perBone((bone) => jointOf(before, bone).lerp(jointOf(after, bone), share).distanceTo(jointOf(shown, bone))),
  );
}

async function meet(page: Page, sandbox: Sandbox, { link }: Server, transport: string): Promise<void> {
  sandbox.join(link, "Ann", "--motion", sandbox.write("sway.bvh", bvhOf(swaying)));
  const viewer = new NativeViewer(sandbox, link);
  await enter(page, link, "Guest");
  await viewer.sees("Ann", "move");
  await framesShown(page, 20, { solver: true });

  const shown = (await framesShown(page, 60)).map(({ people }) => people[0]);
  await viewer.sees("Ann", "catch up", (row) => row.time > shown[shown.length - 1].time);
  const misses = shown.map((row) => worstMiss(row, viewer.rowsOf("Ann")));
  // On a busy machine either viewer has to guess now and then, and the two guess at different moments.
  assert((quantile(misses, 0.75) ?? 1) <= 0.005, `the viewers differ by ${misses.map((miss) => miss.toFixed(4))} m`);

  const start = await viewer.sees("Guest", "stand");
  await page.keyboard.down("w");
  await viewer.sees("Guest", "walk", (row) => jointOf(row, HIPS).z > jointOf(start, HIPS).z + 1.5);
  await page.keyboard.up("w");
  const strides = viewer.rowsOf("Guest").map((row) => jointOf(row, SIDES[0].foot).z - jointOf(row, SIDES[1].foot).z);
  assert(Math.max(...strides) > 0.15 && Math.min(...strides) < -0.15, "each foot takes the lead");

  await openPanel(page, "Network");
  await page.getByText(transport, { exact: true }).waitFor();
}

test("over WebTransport, both see the same joints, and the server hears of the page's latency", async (page, sandbox) => {
  const server = await sandbox.serve();
  await meet(page, sandbox, server, "WebTransport");
  await page.locator("#latency", { hasText: /\d ms/ }).waitFor();
  const counted = /bodycast_viewer_latency_seconds_count\{[^}]*client="browser"[^}]*\} [1-9]/;
  await until("the report is counted", async () => counted.test(await (await fetch(server.metrics)).text()));
});

test("the same with UDP blocked", async (page, sandbox) => {
  const blackHole = createSocket("udp4").bind(0, "127.0.0.1").unref();
  await once(blackHole, "listening");
  await meet(
    page,
    sandbox,
    await sandbox.serve(["--udp-address", `127.0.0.1:${blackHole.address().port}`]),
    "WebSocket",
  );
  blackHole.close();
});

test("the same over HTTPS", async (page, sandbox) => {
  const server = await sandbox.serve(["--tls-self-signed"]);
  assert.match(server.link, /^https:/);
  await meet(page, sandbox, server, "WebTransport");
});

/** Degrees, which are negative when the left knee bends the wrong way. */
function kneeBend(row: Row): number {
  const [hip, knee, ankle] = [SIDES[0].upperLeg, SIDES[0].lowerLeg, SIDES[0].foot].map((bone) => jointOf(row, bone));
  const thigh = knee.clone().sub(hip);
  const shin = ankle.sub(knee);
  return (Math.sign(thigh.clone().cross(shin).dot(X)) * thigh.angleTo(shin) * 180) / Math.PI;
}

test(
  "a knee sent backwards is corrected and marked, or shown as sent",
  async (page, sandbox) => {
    const { link } = await sandbox.serve();
    const clip = bvhOf((time) => ({
      leftLowerLeg: [0, time < 1.5 ? 10 : -40, 0],
      leftUpperArm: [20 * Math.sin(time), 0, 0],
    }));
    sandbox.join(link, "Ann", "--motion", sandbox.write("knee.bvh", clip));
    const asSent = new NativeViewer(sandbox, link, "--limits", "off");
    await enter(page, link, "Guest");
    await asSent.sees("Ann", "bend her knee backwards", (row) => row.time > 3 && kneeBend(row) < -30);
    for (const { people } of await framesShown(page, 3)) {
      assert(Math.abs(kneeBend(people[0]) + 15) < 3, `the knee is at ${kneeBend(people[0])}°, and not at its limit`);
    }
    const isMarked = async (): Promise<boolean> =>
      (await pixelsShown(page)).filter(([r, g, b]) => r > 215 && g > 95 && g < 150 && b < 75).length > 10;
    await page.getByRole("button", { name: "See the room" }).click();
    await page.getByRole("button", { name: "People" }).click();
    assert(!(await isMarked()));
    await page.getByLabel("Mark corrections").check();
    await until("the knee is marked", isMarked);
    await page.getByLabel("Joint limits").uncheck();
    await until("the knee is as sent", async () => kneeBend((await framesShown(page, 1))[0].people[0]) < -38);
    await until("the mark has gone", async () => !(await isMarked()));
  },
  { drawsAll: true },
);

test(
  "on a phone, the avatar is drawn in the built-in surroundings, and a thumb on the stick walks it",
  async (page, sandbox) => {
    const { link } = await sandbox.serve([], { inPavilion: true });
    const viewer = new NativeViewer(sandbox, link);
    await page.goto(link);
    await page.getByRole("radio", { name: "Plum" }).check();
    await page.getByLabel("Your name").fill("Guest");
    await page.keyboard.press("Enter");
    await viewer.sees("Guest", "stand");
    await until("a plum top and green trees are drawn", async () => {
      const pixels = await pixelsShown(page);
      const count = (passes: (pixel: number[]) => boolean): number => pixels.filter(passes).length;
      return (
        count(([r, g, b]) => r > g + 20 && b > g + 20) > 100 && count(([r, g, b]) => g > r + 10 && g > b + 20) > 500
      );
    });
    const pad = await page.locator("#stick").boundingBox();
    assert(pad);
    const touch = await page.context().newCDPSession(page);
    await touch.send("Input.dispatchTouchEvent", {
      type: "touchStart",
      touchPoints: [{ x: pad.x + pad.width / 2, y: pad.y + 10 }],
    });
    await viewer.sees("Guest", "walk", (row) => jointOf(row, HIPS).z > 0.5);
  },
  { hasTouch: true, isMobile: true, drawsAll: true },
);
