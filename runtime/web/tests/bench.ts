// What the page costs: bytes and time until motion shows, and script time for a frame in a full room.
import type { Browser, Page } from "playwright-core";
import { enter, framesShown, launch, newPage, skimpOnDrawing } from "./support/browser";
import { NativeViewer } from "./support/joints";
import { Sandbox } from "./support/sandbox";
import { spread } from "./support/spread";

const STARTS = 5;
const AVATARS = 20;
const WARM_UP_FRAMES = 300;
const FRAMES = 300;
/** Flags for `load`. */
const CROWDS = { silent: [], talking: ["--talk"], "talking, with tracked faces": ["--talk", "--faces"] };

/** A guest with an empty cache, who presses Enter the moment that the lobby shows. Times are from navigation. */
async function arrive(browser: Browser, link: string): Promise<{ page: Page; milliseconds: number; bytes: number }> {
  const page = await newPage(browser);
  await page.addInitScript(() => {
    new MutationObserver((_, observer) => {
      if (document.body?.dataset.view !== "lobby") return;
      observer.disconnect();
      document.querySelector<HTMLInputElement>("#name")?.setRangeText("Guest");
      document.querySelector("form")?.requestSubmit();
    }).observe(document, { attributes: true, subtree: true });
    let marks = 0;
    window.bodycast = {
      onFrame({ people, scriptMs }) {
        if (people.some(({ isLive }) => isLive) && marks++ < 2) performance.mark("motion", { detail: scriptMs });
      },
    };
  });
  await page.goto(link);
  await page.waitForFunction(() => performance.getEntriesByName("motion").length > 1, undefined, { polling: 250 });
  // Requests that were under way are listed only once they end.
  await framesShown(page, 1, { solver: true });
  const figures = await page.evaluate(() => {
    // It takes a second frame to see something move.
    const [{ startTime, detail: scriptMs }, second] = performance.getEntriesByName("motion") as PerformanceMark[];
    const fetched = performance.getEntries().filter((entry) => entry instanceof PerformanceResourceTiming);
    // What is asked for by the frame that first shows motion is not needed for it.
    const bytes = fetched.reduce(
      (sum, entry) => sum + (entry.startTime < startTime - scriptMs ? entry.transferSize : 0),
      0,
    );
    return { milliseconds: second.startTime, bytes };
  });
  return { page, ...figures };
}

const sandbox = new Sandbox();
const browser = await launch();

async function measureCrowd(about: string, origin: string, flags: string[]): Promise<void> {
  const load = sandbox.start("load", origin, "--rooms", "1", "--size", String(AVATARS), "--seconds", "600", ...flags);
  const page = await newPage(browser);
  await skimpOnDrawing(page);
  await enter(page, `${origin}/r/load-${load.pid}-0`, "Guest");
  await framesShown(page, WARM_UP_FRAMES, { people: AVATARS, solver: true });
  const devtools = await page.context().newCDPSession(page);
  // Processor time, which other work on the machine does not stretch. It also counts decoding, between frames.
  await devtools.send("Performance.enable", { timeDomain: "threadTicks" });
  const frames = await framesShown(page, FRAMES, { people: AVATARS });
  const { metrics } = await devtools.send("Performance.getMetrics");
  const script = metrics.find(({ name }) => name === "ScriptDuration")?.value ?? NaN;
  const times = frames.map(({ scriptMs }) => scriptMs);
  console.log(`${AVATARS} avatars, ${about}`);
  console.log(`  Script time for a frame: ${spread(times, "ms")}`);
  console.log(`  Processor time in all scripts, the probe too: ${((1000 * script) / FRAMES).toFixed(1)} ms a frame`);
  await page.context().close();
  load.kill();
}

try {
  const { link } = await sandbox.serve([], { inPavilion: true });
  const sender = sandbox.join(link, "Ann", "--motion", "simulated", "--loop");
  const viewer = new NativeViewer(sandbox, link);
  await viewer.sees("Ann", "move");
  viewer.process.kill();
  const starts = [];
  for (let start = 0; start < STARTS; start++) {
    starts.push(await arrive(browser, link));
    await starts[start].page.context().close();
  }
  sender.kill();
  console.log(
    `Requested before motion shows: ${spread(
      starts.map(({ bytes }) => bytes / 1000),
      "kB",
    )}`,
  );
  console.log(`From navigation to motion: ${starts.map(({ milliseconds }) => milliseconds.toFixed(0)).join(", ")} ms`);

  for (const [about, flags] of Object.entries(CROWDS)) await measureCrowd(about, new URL(link).origin, flags);
} finally {
  await browser.close();
  await sandbox.close();
}
