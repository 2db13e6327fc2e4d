// A guest makes an avatar of themselves in the lobby.
import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import type { Page } from "playwright-core";
import { HEAD } from "../../src/body/bones";
import { assertAccessible, drawSeldom, pageTests } from "../support/browser";
import { jointOf, NativeViewer } from "../support/joints";
import {
  openMakeMe,
  photograph,
  press,
  reach,
  SELFIE,
  sendToStandIn,
  showToCamera,
  standInForScanner,
  WHOLE,
} from "../support/make-me";
import { PATIENCE_MS, until } from "../support/sandbox";

const test = pageTests();
const PHONE = { viewport: { width: 390, height: 720 }, drawsAll: true };

function tell(page: Page, news: object): Promise<void> {
  return page.evaluate((told) => window.answer(told), news);
}

function isCameraOn(page: Page): Promise<boolean> {
  return page.evaluate(() => [...document.querySelectorAll("video")].some((video) => video.srcObject !== null));
}

test(
  "from a room's link, a selfie becomes the avatar that a native viewer sees",
  async (page, sandbox) => {
    const server = await sandbox.serve(["--secret-file", "secret"]);
    const link = sandbox.invite(server, "--invitation");
    showToCamera((await photograph(page, server.link, [SELFIE]))[0]);
    const requests: string[] = [];
    page.context().on("request", (request) => requests.push(request.url()));
    await page.context().grantPermissions(["camera"]);
    await drawSeldom(page);
    await page.goto(link);
    await page.getByRole("button", { name: "Make me" }).waitFor();
    assert(!requests.some((url) => /make-me|flow|selfie/.test(url)), "it is fetched only when asked for");

    await press(page, /^Make me/);
    await page.getByText(`They go to this room's server, 127.0.0.1:${server.port}, and nowhere else`).waitFor();
    await assertAccessible(page);
    await press(page, "Take a selfie");
    await reach(page, "A little about you");
    assert(!(await isCameraOn(page)));
    await page.getByLabel("Your height").fill("six");
    await press(page, "Make my avatar");
    await page.locator("#height[aria-invalid=true]").waitFor();
    await page.getByLabel("Your height").fill("6’6”");
    await page.getByText("1.98 m, or 6′6″").waitFor();
    await page.getByLabel("T-shirt").check();
    await assertAccessible(page);
    assert(!requests.some((url) => url.endsWith("/scans")), "nothing is sent until they say so");

    const stored = (): unknown => readdirSync(sandbox.path("data"), { recursive: true });
    const storedBefore = stored();
    await press(page, "Make my avatar");
    await page
      .locator("[data-making=result], #review-error:not(:empty)")
      .first()
      .waitFor({ timeout: 2 * PATIENCE_MS });
    assert.equal(await page.locator("#review-error").textContent(), "");
    assert.deepEqual(stored(), storedBefore);
    assert.doesNotMatch(sandbox.log, /selfie/);
    await assertAccessible(page);
    const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Download")]);
    await download.saveAs(sandbox.path("me.glb"));
    assert.match(sandbox.run("inspect", "me.glb"), /of ARKit.s 52 shapes/);
    await press(page, "Keep it");
    await press(page, "Not now");
    await page.getByRole("radio", { name: "Me", exact: true, checked: true }).waitFor();

    const viewer = new NativeViewer(sandbox, link, "--save-avatars", "saved");
    await page.reload();
    await page.getByRole("radio", { name: "Me", exact: true, checked: true }).waitFor();
    await page.getByLabel("Your name").fill("Guest");
    await page.keyboard.press("Enter");
    await until("the native viewer has the avatar", () => existsSync(sandbox.path("saved/Guest.glb")));
    // Its preview, which has no face, may be saved first.
    await until("that has a face", () => /of ARKit.s 52 shapes/.test(sandbox.run("inspect", "saved/Guest.glb")));
    // No built-in person's head is this high.
    await viewer.sees("Guest", "at the height that they gave", (row) => jointOf(row, HEAD).y > 1.72);
    assert.equal(requests.filter((url) => url.endsWith("/scans")).length, 1);
    assert.deepEqual(
      requests.filter((url) => !url.includes(new URL(link).origin)),
      [],
    );
  },
  PHONE,
);

test(
  "after a selfie and a wait in the queue, a turn is talked through and photographed, and can be deleted",
  async (page, sandbox) => {
    const { link } = await sandbox.serve();
    const [selfie, whole] = await photograph(page, link, [SELFIE, WHOLE]);
    await page.context().grantPermissions(["camera"]);
    // With no tracker, a selfie takes a press.
    await page.context().route("**/app/selfie-worker.js", (route) => route.abort());
    await standInForScanner(page);
    await drawSeldom(page);
    showToCamera(selfie);
    await openMakeMe(page, link);
    await press(page, "Take a selfie");
    await page.getByText("Fill the oval, and press the button").waitFor();
    await assertAccessible(page);
    await press(page, "Take it now");
    await page.getByLabel("Skirt").check();
    await page.getByLabel("Green").check();
    const dress = ["build=average", "figure=neutral", "top=long-sleeves", "top-color=#3d7a56", "bottom=skirt"];
    assert.deepEqual(await sendToStandIn(page), [...dress, "bottom-color=#2c3a55", "selfie.jpg 1280"]);
    await tell(page, { type: "waiting", place: 3 });
    await page.getByText("You are number 3 in the queue.").waitFor();
    await tell(page, { type: "made", advice: ["<b>stand</b> in more light"] });
    await page.getByText("<b>stand</b> in more light.").waitFor();
    await press(page, "Keep it");

    await press(page, "Start the turn");
    await page.getByText("Show your feet").waitFor();
    await assertAccessible(page);
    await press(page, "Stop");
    showToCamera(whole);
    await page.evaluate(() => {
      // Nobody in the film moves, and the page would wait five seconds for each move.
      const now = performance.now.bind(performance);
      performance.now = () => 40 * now();
    });
    const captions = await page.locator("#caption").evaluateHandle((caption) => {
      const shown: string[] = [];
      new MutationObserver(() => shown.push(caption.textContent)).observe(caption, { childList: true });
      return shown;
    });
    await press(page, "Start the turn");
    await page.getByLabel("Your height").fill("165cm");
    assert.match(
      (await captions.jsonValue()).join(),
      /^Step back,Hold still,Turn a little left,.*Turn your back,.*All done$/,
    );
    const turn = Array.from({ length: 12 }, (_, taken) => `turn-${taken + 1}.jpg 1280`);
    assert.deepEqual(await sendToStandIn(page), ["height=1.650", "selfie.jpg 1280", ...turn]);
    await tell(page, { type: "made", advice: [] });
    await press(page, "Keep it");
    await page.locator("#make-me").waitFor({ state: "detached" });

    await openMakeMe(page, link);
    await press(page, "Delete");
    await press(page, "Delete it");
    await page.getByText("The avatar and its pictures have been deleted.").waitFor();
    await page.reload();
    await page.getByRole("radio", { checked: true }).waitFor();
    assert.equal(await page.getByRole("radio").count(), 3);
  },
  PHONE,
);

test("the server's refusal of a photo is shown as text, and an operator can turn it all off", async (page, sandbox) => {
  const { link } = await sandbox.serve();
  await openMakeMe(page, link);
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), press(page, "Use photos that I have")]);
  await chooser.setFiles(sandbox.write("<b>Zoë.heic", "\0\0\0\x18ftypheic\0\0\0\0mif1heic"));
  await press(page, "Make my avatar");
  await page
    .getByRole("alert")
    .getByText(/^No avatar was made\. <b>Zoë\.heic: .*JPEG/)
    .waitFor();
  await page.locator(".blamed").getByText("<b>Zoë.heic").waitFor();
  await press(page, "Lobby");
  await page.getByRole("button", { name: "Enter the room" }).waitFor();

  await page.goto((await sandbox.serve(["--no-make-me"])).link);
  await page.getByRole("button", { name: "Enter the room" }).waitFor();
  assert.equal(await page.getByRole("button", { name: "Make me" }).count(), 0);
});
