// Who is in the room, and a host's orders about them.
import assert from "node:assert/strict";
import type { Page } from "playwright-core";
import { claimsOf } from "../../src/link/room-url";
import { assertAccessible, drawSeldom, enter, knock, openPanel, pageTests } from "../support/browser";
import { HostAtShell } from "../support/guests";
import { type Sandbox, type Server, until } from "../support/sandbox";

const test = pageTests();
const MOVING = ["--motion", "simulated", "--loop"];

/** A machine too slow to enter in time is given a link that lasts longer. Returns its Unix time of expiry. */
async function enterOnShortLink(page: Page, sandbox: Sandbox, server: Server): Promise<number> {
  for (let seconds = 6; ; seconds *= 2) {
    const link = sandbox.invite(server, "--role", "host", "--name", "Hana", "--expires", `${seconds}s`);
    await knock(page, link);
    const room = page.getByRole("navigation", { name: "Room" });
    await room.or(page.getByText("has expired")).first().waitFor();
    if (await room.isVisible()) return claimsOf(link.split("#token=")[1]).exp ?? NaN;
    await page.goto("about:blank");
  }
}

function press(page: Page, name: string): Promise<void> {
  return page.getByRole("button", { name, exact: true }).press("Enter");
}

test("a host whose link has expired mutes one of two Anns, and removes and readmits a listener", async (page, sandbox) => {
  const server = await sandbox.serve(["--secret-file", "secret"]);
  const shell = new HostAtShell(sandbox, server);
  const muted = async (): Promise<string[]> => (await shell.people()).filter((it) => it.muted).map((it) => it.sub);
  sandbox.join(sandbox.invite(server, "--sub", "first"), "Ann", ...MOVING);
  await until("the first is in", async () => (await shell.people()).length === 1);
  sandbox.join(sandbox.invite(server, "--sub", "second"), "Ann", ...MOVING);
  // Her token would let her take part, but she only listens.
  const wandaLink = sandbox.invite(server, "--name", "Wanda");
  const wanda = sandbox.join(wandaLink, "Wanda");
  await drawSeldom(page);
  const expires = await enterOnShortLink(page, sandbox, server);
  await until("the link has expired", () => Date.now() / 1000 > expires + 1);

  await openPanel(page, "People");
  await press(page, "Mute Ann (2)");
  await page.getByRole("button", { name: "Unmute Ann (2)" }).waitFor();
  assert.deepEqual(await muted(), ["second"]);

  for (const status of [503, 504, 507]) {
    let tries = 0;
    await page.route("**/mutes", (route) => {
      tries++;
      return route.fulfill({ status, contentType: "text/plain", body: `the store answered ${status}` });
    });
    await press(page, "Mute Ann");
    const error = page.getByRole("alert").filter({ hasText: `Muting Ann failed. The store answered ${status}.` });
    await error.waitFor();
    await page.getByRole("button", { name: "Mute Ann", exact: true, disabled: false }).waitFor();
    assert(await error.isVisible(), "the error outlasts the next list");
    assert.equal(tries, 1);
    await page.unrouteAll();
  }

  await page.getByRole("list", { name: "Listening unseen" }).getByText("Wanda").waitFor();
  await press(page, "Remove Wanda");
  await page.getByRole("dialog").getByRole("button", { name: "Remove" }).press("Enter");
  await until("she is put out", () => wanda.exitCode === 1);
  await page.getByRole("list", { name: "Removed" }).getByText("Wanda").waitFor();
  await assertAccessible(page);
  await press(page, "Readmit Wanda");
  await page.getByRole("heading", { name: "Removed" }).waitFor({ state: "hidden" });
  sandbox.join(wandaLink, "Wanda");
  await page.getByRole("list", { name: "Listening unseen" }).getByText("Wanda").waitFor();
});

test("a guest sees who listens unseen, and the name that the others see", async (page, sandbox) => {
  const server = await sandbox.serve(["--secret-file", "secret"]);
  const shell = new HostAtShell(sandbox, server);
  const wanda = sandbox.join(sandbox.invite(server, "--role", "watch"), "Wanda");
  await drawSeldom(page);
  await enter(page, sandbox.invite(server), "Ann");
  await page.getByRole("heading").getByText("1 listening").waitFor();
  await openPanel(page, "People");
  assert.deepEqual(await page.locator("#listener-list .name").allTextContents(), ["Wanda"]);
  assert.equal(await page.getByRole("button", { name: "Remove" }).count(), 0);
  wanda.kill("SIGINT");
  await page.getByRole("heading").getByText("listening").first().waitFor({ state: "hidden" });

  // A name that a token gives comes before one that is typed.
  sandbox.join(sandbox.invite(server, "--name", "Ann"), "Ann", ...MOVING);
  await page.getByText("The others see you as Ann (2)").waitFor();
  await page
    .getByRole("listitem")
    .filter({ hasText: /Ann \(2\).*You/ })
    .waitFor();
  assert.equal((await shell.people()).find(({ sub }) => sub !== "Ann")?.name, "Ann (2)");
});
