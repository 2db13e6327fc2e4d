// The conversation view, the self-view, and faces that the page makes up.
import assert from "node:assert/strict";
import type { Page } from "playwright-core";
import { blendshape } from "../../src/body/face";
import { assertAccessible, enter, framesShown, openPanel, pageTests } from "../support/browser";
import { until } from "../support/sandbox";
import { babble, writeWav } from "../support/speech";

const test = pageTests();
const MARKUP = "<b>Bob";

async function weightsOf(page: Page, name: string, frames: number): Promise<number[][]> {
  const shown = await framesShown(page, frames, { people: 2 });
  return shown.map(({ people }) => people.find((person) => person.name === name)?.face ?? []);
}

async function untilMoved(page: Page, name: string, shape: string, least: number): Promise<void> {
  const hasMoved = (face: number[]): boolean => face[blendshape(shape)] > least;
  await until(`${name} has ${shape}`, async () => (await weightsOf(page, name, 30)).some(hasMoved));
}

test("a small room opens on living faces, favours the speaker, and remembers what is chosen", async (page, sandbox) => {
  const { link } = await sandbox.serve();
  sandbox.join(link, "Ann", "--speak", writeWav(sandbox.path("speech.wav"), babble(2, 3)), "--loop");
  sandbox.join(link, MARKUP, "--motion", "simulated", "--loop");
  await enter(page, link, "Guest");
  const tiles = page.locator(".tile");
  const selfView = page.getByRole("img", { name: "Your face as the others see it" });
  await page.locator(".tile.speaking").getByText("Ann").waitFor();
  await tiles.getByText(MARKUP).waitFor();
  await selfView.waitFor();
  const widthOf = async (name: string): Promise<number> =>
    (await tiles.filter({ hasText: name }).boundingBox())?.width ?? NaN;
  assert(Math.abs((await widthOf("Ann")) - (await widthOf(MARKUP))) <= 1, "with less motion, no tile grows");
  await page.emulateMedia({ reducedMotion: "no-preference" });
  await until("the speaker's tile is larger", async () => (await widthOf("Ann")) > 1.3 * (await widthOf(MARKUP)));
  await page.emulateMedia({ reducedMotion: "reduce" });
  await untilMoved(page, "Ann", "jawOpen", 0.15);
  await untilMoved(page, "Ann", "mouthPucker", 0.15);
  await untilMoved(page, MARKUP, "eyeBlinkLeft", 0.5);

  // Walking leaves it for this visit, and the key brings it back.
  await page.keyboard.down("s");
  await page.getByRole("button", { name: "See faces" }).waitFor();
  await page.keyboard.up("s");
  await until("the tiles have gone", async () => (await tiles.count()) === 0);
  await selfView.waitFor();
  await page.keyboard.press("f");
  await tiles.getByText("Ann").waitFor();

  await openPanel(page, "People");
  await assertAccessible(page);
  await page.getByRole("checkbox", { name: "Animate faces" }).press("Space");
  await page.getByRole("button", { name: "See the room" }).press("Enter");
  await page.getByRole("button", { name: "See faces" }).waitFor();
  await enter(page, link);
  await page.getByRole("button", { name: "See faces" }).waitFor();
  await openPanel(page, "People");
  await page.getByRole("listitem").filter({ hasText: "Ann" }).getByText("Speaking").waitFor();
  assert.deepEqual(new Set((await weightsOf(page, "Ann", 20)).flat()), new Set([0]));
});
