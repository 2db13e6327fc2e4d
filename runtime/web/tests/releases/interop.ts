// Puts each build's client and page in a room on the other's server. `tests/releases/interop` runs it.
import assert from "node:assert/strict";
import type { Browser } from "playwright-core";
import { enter, launch, newPage, skimpOnDrawing } from "../support/browser";
import { until } from "../support/sandbox";
import { Call, hasMoved } from "./call";
import { startPageProxy } from "./page-proxy";

interface Build {
  name: string;
  program: string;
}

interface Pairing {
  client: Build;
  server: Build;
  transport: "quic" | "websocket";
}

/** The other person always uses the server's own build. */
async function meetNative(call: Call, { client, server, transport }: Pairing): Promise<void> {
  const link = `http://127.0.0.1:${await call.serve(server.program)}/r/hall`;
  call.join(server.program, link, "Ann", "auto");
  call.join(client.program, link, "Bob", transport);
  await call.untilSeen("Ann", "Bob");
  await call.untilSeen("Bob", "Ann");
  await call.untilHeard("Ann");
  await call.untilHeard("Bob");
}

async function meetPage(call: Call, { client, server, transport }: Pairing, browser: Browser): Promise<void> {
  const roomsPort = await call.serve(server.program);
  const proxy = await startPageProxy(await call.serve(client.program), roomsPort);
  const page = await newPage(browser);
  try {
    await skimpOnDrawing(page);
    if (transport === "websocket") await page.addInitScript("delete window.WebTransport");
    // A slow start must not turn this into a second test of the fallback.
    else await page.routeWebSocket(/./, (socket) => socket.close());
    const errors: string[] = [];
    page.on("pageerror", (error) => errors.push(error.message));
    let hasFetchedAvatar = false;
    page.on("response", (response) => (hasFetchedAvatar ||= response.ok() && response.url().includes("/avatars/")));

    call.join(server.program, `http://127.0.0.1:${roomsPort}/r/hall`, "Ann", "auto");
    await enter(page, `${proxy.origin}/r/hall`, "Bob");
    await until("Bob fetches Ann's avatar", () => hasFetchedAvatar);
    await page.evaluate(`
      window.seen = [];
      window.bodycast = { onFrame: ({ people: [ann] }) => ann?.isLive && seen.push(ann.joints) };
    `);
    await until("Bob sees Ann move", async () => hasMoved(await page.evaluate<number[][]>("seen")));
    // Round in a circle, so that no wall stops him.
    await page.keyboard.down("w");
    await page.keyboard.down("ArrowLeft");
    await call.untilSeen("Ann", "Bob");
    assert.deepEqual(errors, []);
  } finally {
    await page.context().close();
    proxy.close();
  }
}

async function report(kind: string, pairing: Pairing, meet: (call: Call) => Promise<void>): Promise<void> {
  const title = `${pairing.client.name} ${kind} on ${pairing.server.name} server, over ${pairing.transport}`;
  const call = new Call();
  try {
    await meet(call);
    call.assertAllRunning();
    console.log(`ok      ${title}`);
  } catch (error) {
    console.log(`FAILED  ${title}: ${String(error).split("\n")[0]}`);
    console.error(error, call.log);
    process.exitCode = 1;
  } finally {
    await call.close();
  }
}

const released: Build = { name: "released", program: process.argv[2] };
const today: Build = { name: "today's", program: process.argv[3] };
const pairings = (["quic", "websocket"] as const).flatMap((transport): Pairing[] => [
  { client: released, server: today, transport },
  { client: today, server: released, transport },
]);

for (const pairing of pairings) await report("client", pairing, (call) => meetNative(call, pairing));
const browser = await launch();
for (const pairing of pairings) await report("page", pairing, (call) => meetPage(call, pairing, browser));
await browser.close();
