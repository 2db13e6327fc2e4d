// How long the ops page takes to name a guest and the cause, from the moment that their call turns bad.
// Usage: npm run bench:verdicts -- [native|page] [TRIES] [WORDS OF THE CASES]
import type { Browser } from "playwright-core";
import { enter, launch, newPage, skimpOnDrawing } from "./support/browser";
import { joinMoving, slowFrames, startCall, starve } from "./support/call";
import { BOTH_WAYS, Operator, PROFILES } from "./support/operator";
import type { Path } from "./support/relay";
import { Sandbox } from "./support/sandbox";

interface Case {
  about: string;
  size: number;
  cause: string;
  up?: Path;
  down?: Path;
  transport?: string;
}

const [guestKind = "native", tries = "3", words = ""] = process.argv.slice(2);
const TRICKLE = { bytesPerSecond: 500 };
const CASES: Case[] = [
  ...[2, 3, 20].flatMap((size) =>
    Object.entries(PROFILES).map(([about, path]) => ({ about, size, cause: BOTH_WAYS, up: path, down: path })),
  ),
  { about: "lossy upload", size: 3, cause: "their uplink", up: PROFILES.lossy },
  { about: "lossy download", size: 3, cause: "their downlink", down: PROFILES.lossy },
  { about: "slow WebSocket", size: 3, cause: "their downlink", down: TRICKLE, transport: "websocket" },
  { about: "slow machine", size: 3, cause: "their machine" },
];

async function time(browser: Browser, { size, cause, up = {}, down = {}, transport }: Case): Promise<number> {
  const sandbox = new Sandbox();
  const [opsPage, page] = [await newPage(browser), await newPage(browser)];
  try {
    const server = await sandbox.serve();
    const operator = await new Operator(opsPage).open(server);
    const { room, relay, guestLink } = await startCall(sandbox, server, size);
    const native = guestKind === "native" ? joinMoving(sandbox, guestLink, "Gus", transport) : undefined;
    if (!native) {
      await skimpOnDrawing(page);
      if (transport) await page.addInitScript("delete window.WebTransport");
      await enter(page, guestLink, "Gus");
    }
    await operator.counts(room, size);
    // Past the close look that every new link gets, and at any point between two probes or two reports.
    await opsPage.waitForTimeout(6000 + 5000 * Math.random());
    if (native) await operator.sees(room);
    relay.impair(up, down);
    if (cause === "their machine") await (native ? starve(native) : slowFrames(page, 200));
    return await operator.sees(room, `Gus: ${cause}`);
  } finally {
    await Promise.all([opsPage.context().close(), page.context().close(), sandbox.close()]);
  }
}

const browser = await launch();
for (const each of CASES.filter(({ about }) => about.includes(words))) {
  const results: string[] = [];
  while (results.length < Number(tries)) {
    results.push(await time(browser, each).then((seconds) => `${seconds.toFixed(1)} s`, String));
  }
  console.log(`${each.about}, call of ${each.size}: ${results.join(", ")}`);
}
await browser.close();
