// A film through Chromium's fake camera, the page and a server, to the faces file of a native viewer.
import { once } from "node:events";
import { copyFileSync } from "node:fs";
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { sleep } from "../src/clock";
import { enter, FAKE_CAMERA, launch, newPage, skimpOnDrawing } from "./support/browser";
import { Sandbox } from "./support/sandbox";
import { spread } from "./support/spread";

const USAGE = `usage: npm run bench:face -- FILM.mjpeg FACES.csv [--seconds 40] [--skimp]
Make the film, of 30 pictures a second, with: ffmpeg -i film.mp4 -q:v 3 film.mjpeg
--skimp has the page draw next to nothing, as if it had a GPU to draw with.`;

/** What a worker has answered. Only the face's says how many seconds it took. */
interface Answered {
  script: string;
  took: number;
}

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { seconds: { type: "string", default: "40" }, skimp: { type: "boolean" } },
});
const seconds = Number(flags.seconds);
// npm runs this in the page's folder.
const [film, faces] = positionals.map((path) => resolve(process.env.INIT_CWD ?? "", path));
if (!film?.endsWith(".mjpeg") || !faces || !(seconds > 0)) {
  console.error(USAGE);
  process.exit(2);
}
copyFileSync(film, FAKE_CAMERA);

function tapWorkers(): void {
  const answers: Answered[] = [];
  class TappedWorker extends Worker {
    constructor(script: string) {
      super(script);
      this.addEventListener("message", ({ data }) => {
        answers.push({ script, took: data?.took });
      });
    }
  }
  Object.assign(window, { answers, Worker: TappedWorker });
}

const sandbox = new Sandbox();
const browser = await launch();
try {
  const { link } = await sandbox.serve();
  const page = await newPage(browser, { permissions: ["camera"] });
  await page.addInitScript(tapWorkers);
  if (flags.skimp) await skimpOnDrawing(page);
  await enter(page, link, "Guest");
  await page.getByRole("button", { name: "Camera" }).press("Enter");
  await page.locator("figcaption").getByText("Following your face").waitFor();
  // The body's model is loaded after the face's.
  await sleep(3);
  const viewer = sandbox.start(
    "join",
    link,
    "--view",
    "none",
    "--no-cache",
    "--seconds",
    `${seconds}`,
    "--faces",
    faces,
  );
  await page.evaluate("answers.length = 0");
  const began = performance.now();
  const [code] = await once(viewer, "exit");
  if (code !== 0) throw new Error(`the viewer failed: ${sandbox.log}`);
  const answers = (await page.evaluate("answers")) as Answered[];
  const rateOf = ({ length }: Answered[]): string => ((1000 * length) / (performance.now() - began)).toFixed(1);
  const ofFace = answers.filter(({ script }) => script.includes("face-worker"));
  const ofBody = answers.filter(({ script }) => script.includes("tracker-worker"));
  const ofHands = answers.filter(({ script }) => script.includes("hand-worker"));
  const times = ofFace.map(({ took }) => 1000 * took);
  const rates = `${rateOf(ofFace)} for the face, ${rateOf(ofBody)} for the body, ${rateOf(ofHands)} for the hands`;
  console.log(`Pictures tracked a second: ${rates}`);
  console.log(`Time to track a face: ${spread(times, "ms")}`);
  console.log(`The page draws: ${await page.locator("#frame-rate").textContent()}`);
  console.log(`The page sends: ${await page.locator("#sent").textContent()}`);
} finally {
  await browser.close();
  await sandbox.close();
}
