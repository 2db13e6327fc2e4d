// Headless Chromium, and what a guest does in it.
import assert from "node:assert/strict";
import { existsSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { after, test } from "node:test";
import axe from "axe-core";
import { type Browser, type BrowserContextOptions, chromium, type Page } from "playwright-core";
import type { ProbedFrame } from "../../src/room/probe";
import { PATIENCE_MS, Sandbox } from "./sandbox";

/** A name for this machine that a browser does not trust as it does 127.0.0.1. */
export const UNTRUSTED_HOST = "bodycast.test";
/** Small, since software draws every pixel. */
const VIEWPORT = { width: 480, height: 360 };

/** What the browser's microphone and camera play, over and over. Each is read when the page asks for the device. */
export const [FAKE_MICROPHONE, FAKE_CAMERA] = ["wav", "mjpeg"].map((ending) =>
  join(tmpdir(), `bodycast-page-${process.pid}.${ending}`),
);
process.on("exit", () => [FAKE_MICROPHONE, FAKE_CAMERA].forEach((file) => rmSync(file, { force: true })));

export function launch(): Promise<Browser> {
  const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
  const executablePath = process.env.BODYCAST_CHROMIUM || onPath.find(existsSync);
  assert(executablePath, "there is no chromium on PATH; install it, or name one in BODYCAST_CHROMIUM");
  const args = [
    "--enable-unsafe-swiftshader",
    `--host-resolver-rules=MAP ${UNTRUSTED_HOST} 127.0.0.1`,
    "--use-fake-device-for-media-stream",
    `--use-file-for-fake-audio-capture=${FAKE_MICROPHONE}`,
    `--use-file-for-fake-video-capture=${FAKE_CAMERA}`,
  ];
  return chromium.launch({ executablePath, args });
}

export async function newPage(browser: Browser, options: BrowserContextOptions = {}): Promise<Page> {
  const context = await browser.newContext({
    viewport: VIEWPORT,
    deviceScaleFactor: 0.5,
    reducedMotion: "reduce",
    ignoreHTTPSErrors: true,
    ...options,
  });
  context.setDefaultTimeout(PATIENCE_MS);
  // tsx names functions through this helper, also those that are sent to the page.
  await context.addInitScript("window.__name = (named) => named");
  return context.newPage();
}

/** With no GPU a frame can take seconds. Each draw call is still made, but for one triangle, so that frames come often. */
export async function skimpOnDrawing(page: Page): Promise<void> {
  await page.addInitScript(() => {
    const { prototype } = WebGL2RenderingContext;
    const { drawElements } = prototype;
    prototype.drawElements = function (mode, _, type, offset): void {
      drawElements.call(this, mode, 3, type, offset);
    };
  });
}

/** Two frames a second, which leaves the processor to sound and tracking. Neither may depend on frames. */
export async function drawSeldom(page: Page): Promise<void> {
  await page.addInitScript(() => {
    window.requestAnimationFrame = (draw) => window.setTimeout(() => draw(performance.now()), 500);
    window.cancelAnimationFrame = (timer) => clearTimeout(timer);
  });
}

let shared: Promise<Browser> | undefined;

/** Makes `test` for one file, whose tests share a browser. Any error that the page does not handle fails a test. */
export function pageTests(): (
  name: string,
  body: (page: Page, sandbox: Sandbox) => Promise<void>,
  options?: BrowserContextOptions & { drawsAll?: boolean },
) => void {
  after(async () => (await shared)?.close());
  return (name, body, { drawsAll, ...options } = {}) =>
    void test(name, { timeout: 3 * PATIENCE_MS }, async (context) => {
      const page = await newPage(await (shared ??= launch()), options);
      const sandbox = new Sandbox();
      context.after(() => Promise.all([page.context().close(), sandbox.close()]));
      if (!drawsAll) await skimpOnDrawing(page);
      const errors: string[] = [];
      page.on("pageerror", (error) => errors.push(String(error.stack)));
      page.on("console", (line) => /THREE\.|Content Security/.test(line.text()) && errors.push(line.text()));
      await body(page, sandbox).catch((error: unknown) => {
        context.diagnostic([...errors, sandbox.log].join("\n"));
        throw error;
      });
      assert.deepEqual(errors, []);
    });
}

/** With no name, the one in the lobby is kept. */
export async function knock(page: Page, link: string, name?: string): Promise<void> {
  await page.goto(link);
  if (name) await page.getByLabel("Your name").fill(name);
  await page.getByRole("button", { name: "Enter the room" }).press("Enter");
}

export async function enter(page: Page, link: string, name?: string): Promise<void> {
  await knock(page, link, name);
  await page.getByRole("navigation", { name: "Room" }).waitFor();
}

export async function enterWithMicrophone(page: Page, link: string, name: string): Promise<void> {
  await page.context().grantPermissions(["microphone"]);
  await page.goto(link);
  await page.getByRole("button", { name: "Check microphone" }).press("Enter");
  await page.getByText("It works.").waitFor();
  await page.getByLabel("Your name").fill(name);
  await page.keyboard.press("Enter");
  await page.getByRole("button", { name: "Mute", exact: true }).waitFor();
}

export async function assertAccessible(page: Page): Promise<void> {
  await page.evaluate(axe.source);
  const { violations } = (await page.evaluate("axe.run()")) as axe.AxeResults;
  assert.deepEqual(
    violations.map(({ id, nodes }) => `${id}: ${nodes.map((node) => node.target)}`),
    [],
  );
}

export async function openPanel(page: Page, name: string): Promise<void> {
  await page.getByRole("navigation").getByRole("button", { name }).press("Enter");
}

/** The next `count` frames in which at least so many people move. */
export function framesShown(
  page: Page,
  count: number,
  needs: { people?: number; solver?: boolean } = {},
): Promise<ProbedFrame[]> {
  return page.evaluate(
    ({ wanted, people = 1, solver = false }) =>
      new Promise<ProbedFrame[]>((resolve) => {
        const frames: ProbedFrame[] = [];
        const onFrame = (frame: ProbedFrame): void => {
          const counts =
            frame.people.filter((person) => person.isLive).length >= people && (frame.hasSolver || !solver);
          if (!counts || frames.push(frame) < wanted) return;
          window.bodycast = undefined;
          resolve(frames);
        };
        window.bodycast = { onFrame };
      }),
    { wanted: count, ...needs },
  );
}

/** Red, green and blue of the room's next frame. */
export function pixelsShown(page: Page): Promise<number[][]> {
  return page.evaluate(
    () =>
      new Promise<number[][]>((resolve) => {
        const onFrame = (): void => {
          const gl = document.querySelector("canvas")?.getContext("webgl2");
          if (!gl) return;
          const bytes = new Uint8Array(4 * gl.drawingBufferWidth * gl.drawingBufferHeight);
          gl.readPixels(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight, gl.RGBA, gl.UNSIGNED_BYTE, bytes);
          window.bodycast = undefined;
          resolve(
            Array.from({ length: bytes.length / 4 }, (_, pixel) => [...bytes.subarray(4 * pixel, 4 * pixel + 3)]),
          );
        };
        window.bodycast = { onFrame };
      }),
  );
}
