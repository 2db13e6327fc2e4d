// Speech crosses between the page and the native client, and a host can stop it.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { HIPS } from "../../src/body/bones";
import { sleep } from "../../src/clock";
import { RATE } from "../../src/generated/constants/voice";
import { decibels } from "../../src/voice/level";
import {
  assertAccessible,
  drawSeldom,
  enter,
  enterWithMicrophone,
  FAKE_MICROPHONE,
  framesShown,
  openPanel,
  pageTests,
} from "../support/browser";
import { bvhOf, swaying } from "../support/clips";
import { jointOf, NativeViewer } from "../support/joints";
import { Relay } from "../support/relay";
import { until } from "../support/sandbox";
import { babble, locate, readHeard, writeWav } from "../support/speech";
import { lastSound, tapSound } from "../support/taps";

const test = pageTests();
const PAGE_SPEECH = babble(1, 3);
const NATIVE_SPEECH = babble(2, 3);
const STRETCH = RATE / 2;
/** The correlation of half a second or more with what was sent. Other speech reaches about 0.4. */
const ALIKE = 0.7;

/** A busy machine breaks some of the sound up, so this waits for a stretch that is whole. Returns its channels. */
async function untilHeard(
  speech: Float32Array,
  listen: () => Promise<Float32Array[]> | Float32Array[],
): Promise<Float32Array[]> {
  // What was heard before now does not count.
  await sleep(1);
  return until("the speech is heard whole", async () => {
    const channels = await listen();
    const { likeness } = await locate(channels[0], speech);
    return likeness > ALIKE && channels[0].length >= STRETCH ? channels : undefined;
  });
}

test("speech crosses both ways, from where its speaker stands, also at 5 % loss", async (page, sandbox) => {
  const server = await sandbox.serve();
  writeWav(FAKE_MICROPHONE, PAGE_SPEECH);
  const relay = await new Relay().open(server);
  await Promise.all([tapSound(page), drawSeldom(page)]);
  // The first to come stands at the origin facing +Z, and the second toward -X, with the first on their left.
  const speech = writeWav(sandbox.path("speech.wav"), NATIVE_SPEECH);
  sandbox.join(server.link, "Ann", "--speak", speech, "--loop", "--hear", "heard.wav");
  await until("Ann is in the room", () => existsSync(sandbox.path("heard.wav")));
  await enterWithMicrophone(page, relay.link, "Guest");
  await openPanel(page, "Network");
  await page.getByText("WebTransport", { exact: true }).waitFor();
  await openPanel(page, "People");
  await page.getByRole("listitem").filter({ hasText: "Ann" }).getByText("Speaking").waitFor();

  const listen = async (): Promise<Float32Array[]> => (await lastSound(page, "left", "right")).channels;
  // Her tile is in the middle of the screen.
  await page.locator(".tile").waitFor();
  const [inTile, otherEar] = (await untilHeard(NATIVE_SPEECH, listen)).map(decibels);
  assert(Math.abs(inTile - otherEar) < 0.5, `the ears have ${inTile} and ${otherEar} dB`);
  await page.keyboard.press("f");
  await page.locator(".tile").waitFor({ state: "detached" });
  await framesShown(page, 2);

  for (const loss of [0, 0.05]) {
    relay.loss = loss;
    await until("packets have been lost for a while", () => loss === 0 || relay.packetsLost > 10);
    const ears = await untilHeard(NATIVE_SPEECH, listen);
    assert((await locate(ears[0], PAGE_SPEECH)).likeness < ALIKE, "other speech would pass too");
    const [left, right] = ears.map(decibels);
    assert(left > right + 2, `the left ear has ${left} dB, and the right ${right} dB`);
    await untilHeard(PAGE_SPEECH, () => [readHeard(sandbox.path("heard.wav"), STRETCH)]);
  }

  // Poses share the voice's packets.
  const viewer = new NativeViewer(sandbox, server.link);
  const start = jointOf(await viewer.sees("Guest", "stand"), HIPS);
  await page.keyboard.down("w");
  await viewer.sees("Guest", "walk while talking", (row) => jointOf(row, HIPS).distanceTo(start) > 0.5);
  await page.keyboard.up("w");

  await page.keyboard.press("m");
  await page.getByRole("button", { name: "Unmute" }).waitFor();
  await until("the page is silent", () => decibels(readHeard(sandbox.path("heard.wav"), RATE)) < -90);
});

test("a voice moves its jaw until a host mutes it; the host is muted, and is told who records", async (page, sandbox) => {
  const server = await sandbox.serve(["--secret-file", "secret"]);
  const [hana, hugo] = ["Hana", "Hugo"].map((name) => sandbox.invite(server, "--role", "host", "--name", name));
  const speech = writeWav(sandbox.path("speech.wav"), NATIVE_SPEECH);
  const flags = [
    "--speak",
    speech,
    "--motion",
    sandbox.write("sway.bvh", bvhOf(swaying)),
    "--loop",
    "--record",
    "room.mcap",
  ];
  const recorder = sandbox.join(sandbox.invite(server), "<b>Ann", ...flags);
  await drawSeldom(page);
  await enter(page, hana);
  await page.getByRole("alert").getByText("This room is being recorded by <b>Ann.").waitFor();

  await openPanel(page, "People");
  const row = page.getByRole("listitem").filter({ hasText: "Ann" });
  await row.getByText("Speaking").waitFor();
  const jaw = async (): Promise<number> => (await framesShown(page, 1))[0].people[0].jaw;
  await until("her voice opens her jaw", async () => (await jaw()) > 0.02);
  await page.getByRole("button", { name: "Mute <b>Ann" }).press("Enter");
  await row.getByText("Muted").waitFor();
  await row.getByText("Speaking").waitFor({ state: "hidden" });
  await until("her jaw has shut", async () => (await jaw()) < 0.002);
  // The button has been drawn again, and must have kept the focus.
  await page.keyboard.press("Enter");
  await row.getByText("Speaking").waitFor();

  sandbox.run("mute", hugo, "Hana");
  await page.getByRole("alert").getByText("A host has muted you.").waitFor();
  await assertAccessible(page);
  sandbox.run("unmute", hugo, "Hana");
  await page.getByText("A host has muted you.").waitFor({ state: "detached" });
  recorder.kill("SIGINT");
  await page.getByText("being recorded").waitFor({ state: "detached" });
});

test("a refused microphone, no camera, or a browser with no audio codecs, says so and still enters", async (page, sandbox) => {
  const { link } = await sandbox.serve();
  await page.goto(link);
  await page.getByRole("button", { name: "Check microphone" }).press("Enter");
  await page.getByText("You can take part without it").waitFor();
  await page.addInitScript("delete window.AudioEncoder");
  await enter(page, link, "Guest");
  await page.getByText("This browser has no voice").waitFor();
  await page.getByRole("button", { name: "Camera" }).press("Enter");
  await page.getByRole("alert").getByText("No camera was found. You can take part without it.").waitFor();
  await page.getByRole("button", { name: "Dismiss" }).press("Enter");
  await page.locator("#scene:focus").waitFor();
});
