// Whose call is bad, and why: on the ops page, and for the guests themselves. bench-verdicts.ts times the same.
import assert from "node:assert/strict";
import type { Page } from "playwright-core";
import { BadLink } from "../support/bad-link";
import { assertAccessible, enter, openPanel, pageTests } from "../support/browser";
import { joinMoving, slowFrames, startCall, starve } from "../support/call";
import { BOTH_WAYS, Operator, PROFILES } from "../support/operator";
import { type Server, until } from "../support/sandbox";

const test = pageTests();
const PHONE = { viewport: { width: 360, height: 740 } };
const MARKUP = "<img src=x>";
/** Less than one person's poses take. */
const TRICKLE = { bytesPerSecond: 500 };

interface Listed {
  name: string;
  verdict: string;
  link: Record<string, number | null> | null;
}

async function listed(server: Server, name: string): Promise<Listed | undefined> {
  const { rooms } = (await (await fetch(new URL("/status", server.metrics))).json()) as {
    rooms: { people: Listed[] }[];
  };
  return rooms.flatMap((room) => room.people).find((person) => person.name === name);
}

function rowOf(page: Page, name: string): ReturnType<Page["locator"]> {
  return page.locator("#people-list li", { hasText: name });
}

test(
  "in calls of two, three and twenty, a guest's bad link is blamed on that guest alone",
  async (page, sandbox) => {
    const server = await sandbox.serve();
    const operator = await new Operator(page).open(server);
    const calls = [2, 3, 20].map(async (size) => {
      const { room, relay, guestLink } = await startCall(sandbox, server, size);
      joinMoving(sandbox, guestLink, "Gus");
      await operator.counts(room, size);
      for (const path of Object.values(PROFILES)) {
        relay.impair({}, {});
        await operator.sees(room);
        relay.impair(path, path);
        await operator.sees(room, `Gus: ${BOTH_WAYS}`);
      }
    });
    await Promise.all(calls);

    const row = page.getByRole("row", { name: /^Gus/ }).first();
    assert.match(await row.innerText(), /QUIC[^]*Their uplink and downlink[^]*loss \d[^]*jitter \d[^]*poses\/s/);
    assert.equal(
      await page.locator("section").evaluateAll((all) => all.some((one) => one.scrollWidth > one.clientWidth)),
      false,
    );
    await assertAccessible(page);
    const metrics = await (await fetch(server.metrics)).text();
    assert.match(metrics, /^bodycast_people_by_verdict\{verdict="uplink_and_downlink"\} [1-3]$/m);
    assert.doesNotMatch(metrics, /Gus|Ann/);
  },
  PHONE,
);

test("a link that is bad one way, a slow WebSocket, a starved program and a dead tracker", async (page, sandbox) => {
  const server = await sandbox.serve();
  const operator = await new Operator(page).open(server);
  const cases = [
    { room: "upload", transport: "quic", up: PROFILES.cellular, cause: "uplink" },
    { room: "download", transport: "quic", down: PROFILES.cellular, cause: "downlink" },
    { room: "socket-up", transport: "websocket", up: TRICKLE, cause: "uplink" },
    { room: "socket-down", transport: "websocket", down: TRICKLE, cause: "downlink" },
    { room: "starved", transport: "quic", cause: "machine" },
  ].map(async ({ room, transport, up = {}, down = {}, cause }) => {
    const { relay, guestLink } = await startCall(sandbox, server, 2, room);
    const guest = joinMoving(sandbox, guestLink, MARKUP, transport);
    await operator.counts(room, 2);
    await operator.sees(room);
    relay.impair(up, down);
    const feed = cause === "machine" ? starve(guest) : undefined;
    await operator.sees(room, `${MARKUP}: their ${cause}`).finally(feed);
    relay.impair({}, {});
    await operator.sees(room);
  });
  sandbox.join(server.link, "Tam", "--motion", "vmc://127.0.0.1:0");
  await Promise.all([...cases, operator.sees("lobby", "Tam: their tracker")]);
});

test("a guest is told of their own link and machine, and sees a mark on another's link", async (page, sandbox) => {
  const server = await sandbox.serve();
  const operator = await new Operator(await page.context().newPage()).open(server);
  const [own, anns] = [await BadLink.open(server), await BadLink.open(server)];
  let annsLog = "";
  joinMoving(sandbox, anns.link, "Ann").stderr?.on("data", (text: Buffer) => (annsLog += text));
  await enter(page, own.link, "Gus");
  await openPanel(page, "People");
  await operator.counts("lobby", 2);

  anns.impair(PROFILES.congested, {});
  await rowOf(page, "Ann").getByText("Poor connection").waitFor();
  await page.locator(".tile", { hasText: "Ann" }).getByText("Poor connection").waitFor();
  await until("she is told", () => annsLog.includes("Your upload is poor"));
  assert.equal(await rowOf(page, "Gus").getByText("Poor connection").count(), 0);

  anns.impair({}, {});
  own.impair(PROFILES.congested, {});
  await page.getByRole("status").getByText("Your upload is poor").waitFor();
  await rowOf(page, "Gus").getByText("Poor connection").waitFor();
  await operator.sees("lobby", "Gus: their uplink");
  await rowOf(page, "Ann").getByText("Poor connection").waitFor({ state: "detached" });
  await until("she is told of him", () => annsLog.includes('The connection of "Gus" is poor'));

  own.impair({}, {});
  await slowFrames(page, 200);
  await operator.sees("lobby", "Gus: their machine");
  await until("his frames are timed", async () => ((await listed(server, "Gus"))?.link?.frame_ms ?? 0) >= 200);
  await page.locator("#verdict", { hasText: "This device is not keeping up" }).waitFor({ state: "attached" });
});
