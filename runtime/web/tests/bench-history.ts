/** How long the ops page takes to open a year of history. */

import { statSync } from "node:fs";
import { launch, newPage } from "./support/browser";
import { type MadeUpStay, seedHistory } from "./support/history";
import { Sandbox } from "./support/sandbox";

const STAYS = 100_000;
const RUNS = 5;
const YEAR_MS = 365 * 86_400_000;
/** Most calls are small, and a few are lectures. */
const SIZES = [...Array<number>(100).fill(2), ...Array<number>(60).fill(6), ...Array<number>(20).fill(25), 500];
const LINK = { rtt_ms: 41.5, uplink_loss: 0.01, downlink_loss: 0, playout_ms: 62.1, frame_ms: 16.7, latency_ms: 140 };

const sandbox = new Sandbox();
const browser = await launch();

function aYearOfStays(): MadeUpStay[] {
  const stays: MadeUpStay[] = [];
  for (let number = 0; stays.length < STAYS; number++) {
    const call = new Date(Date.now() - YEAR_MS * (1 - stays.length / STAYS));
    for (let seat = 0; seat < SIZES[(number * 37) % SIZES.length]; seat++) {
      stays.push({
        name: `Guest ${(stays.length * 7919) % 4999}`,
        room: `room-${number % 200}`,
        call,
        after: seat,
        link: { ...LINK, verdict: stays.length % 9 ? "fine" : "uplink" },
        opinion: stays.length % 3 ? undefined : { rating: 4 },
      });
    }
  }
  return stays.slice(0, STAYS);
}

/** From asking for the page until its table is drawn. */
async function timeOpening(what: string, url: string): Promise<void> {
  const times: number[] = [];
  let rows = 0;
  for (let run = 0; run < RUNS; run++) {
    const page = await newPage(browser);
    const began = performance.now();
    await page.goto(url);
    await page.locator("main[aria-busy=false] tbody tr").first().waitFor();
    times.push(performance.now() - began);
    rows = await page.locator("main tbody tr").count();
    await page.close();
  }
  console.log(`${what}: ${rows} rows in ${times.map(Math.round).join(", ")} ms`);
}

try {
  await seedHistory(sandbox, aYearOfStays());
  const file = sandbox.path("data/history-1.sqlite");
  console.log(`${STAYS} stays take ${Math.round(statSync(file).size / 1e6)} MB`);

  const history = new URL("/history", (await sandbox.serve()).metrics).href;
  await timeOpening("The latest calls", history);
  await timeOpening("One person's, over the year", `${history}?person=Guest+4321`);
  await timeOpening("One room's", `${history}?room=room-7`);
  const { calls } = (await (await fetch(`${history}/calls?person=Guest+4321`)).json()) as {
    calls: { call: string; stays: number }[];
  };
  const largest = calls.reduce((most, call) => (call.stays > most.stays ? call : most));
  await timeOpening(`A call of ${largest.stays}`, `${history}?call=${largest.call}`);

  const began = performance.now();
  const { byteLength } = await (await fetch(`${history}/stays.csv`)).arrayBuffer();
  console.log(`All of it as CSV: ${Math.round(byteLength / 1e6)} MB in ${Math.round(performance.now() - began)} ms`);
} finally {
  await browser.close();
  await sandbox.close();
}
