// Invitations, and guests who stay the same person in every tab.
import assert from "node:assert/strict";
import type { Page } from "playwright-core";
import { assertAccessible, drawSeldom, enter, openPanel, pageTests } from "../support/browser";
import { HostAtShell, linkOffered, newTab, otherBrowser } from "../support/guests";
import { until } from "../support/sandbox";

const test = pageTests();
const MARKUP = "<img src=x onerror=alert(1)>";

/** The status that someone new gets. */
async function redeem(link: string): Promise<number> {
  const [room, code] = link.split("#token=");
  return (await fetch(`${room}/guests`, { method: "POST", body: code })).status;
}

function stored(page: Page): Promise<Record<string, string>> {
  return page.evaluate(() => ({ ...localStorage }));
}

test("a removal closes every code that Invite gave, and locks no other guest out", async (host, sandbox) => {
  const server = await sandbox.serve(["--secret-file", "secret"]);
  await drawSeldom(host);
  await enter(host, sandbox.invite(server, "--role", "host", "--name", "Hana"));
  const first = await linkOffered(host);
  const second = await linkOffered(host);
  const mal = sandbox.join(second, "Mal");
  const bea = await otherBrowser(host);
  await enter(bea, second, "Bea");
  assert.equal(await linkOffered(bea), second);
  await bea.keyboard.press("Escape");

  await openPanel(host, "People");
  await host.getByRole("button", { name: "Remove Mal" }).press("Enter");
  await host.getByRole("dialog").getByRole("button", { name: "Remove" }).press("Enter");
  await until("Mal is put out", () => mal.exitCode === 1);
  assert.deepEqual([await redeem(first), await redeem(second)], [401, 401]);
  assert.equal(await redeem(await linkOffered(host)), 200);
  await host.getByRole("listitem").filter({ hasText: "Closed by a removal" }).waitFor();
  assert.deepEqual(await stored(host), {}, "a host's token is not kept");

  await openPanel(bea, "Invite");
  await bea.getByText("admits no one new. Ask a host").waitFor();
  assert.equal(await bea.getByLabel("Invitation link").inputValue(), "");
  const tab = await newTab(bea);
  await bea.close();
  await enter(tab, second);
});

test("a mute and a removal hold in a new tab, which takes none of a code's uses", async (page, sandbox) => {
  const server = await sandbox.serve(["--secret-file", "secret"]);
  const host = new HostAtShell(sandbox, server);
  const link = await host.invite({ uses: 1 });
  await page.goto(new URL("/app/licences.txt", link).href);
  const leftovers = {
    "bodycast.guest.1/expired": JSON.stringify({ expires: 1, value: "a.b.c" }),
    "bodycast.guest.1/lobby": "{damaged",
    "bodycast.guest.2/lobby": "of a later release",
  };
  await page.evaluate((values) => void Object.assign(localStorage, values), leftovers);
  await drawSeldom(page);
  await enter(page, link, "Gus");
  assert.deepEqual(Object.keys(await stored(page)).toSorted(), ["bodycast.guest.1/lobby", "bodycast.guest.2/lobby"]);
  const [{ sub }] = await host.people();
  await host.ask("mutes", "POST", sub);
  // As an earlier release left it, with the token kept only for the tab.
  await page.evaluate(() => localStorage.clear());
  await page.reload();
  await page.getByLabel("Your name").waitFor();

  const tab = await newTab(page);
  await page.close();
  await enter(tab, link);
  await tab.getByText("A host has muted you.").waitFor();

  await host.ask("removals", "POST", sub);
  const last = await newTab(tab);
  await tab.close();
  await last.goto(await host.invite({ label: "Another" }));
  await last.getByRole("alert").filter({ hasText: "A host has removed you" }).waitFor();
});

test("a host makes an invitation with terms, sees it used, and revokes another", async (page, sandbox) => {
  const server = await sandbox.serve(["--secret-file", "secret"]);
  await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
  await drawSeldom(page);
  await enter(page, sandbox.invite(server, "--role", "host", "--name", "Hana"));
  const shared = await linkOffered(page);
  await page.getByText("New invitation").press("Enter");
  await page.getByLabel("Label").fill(MARKUP);
  await page.getByLabel("Uses").fill("1");
  await page.getByLabel("Lasts").selectOption("1 hour");
  await assertAccessible(page);

  let tries = 0;
  await page.route("**/invitations", (route) => {
    if (route.request().method() !== "POST") return route.fallback();
    tries++;
    return route.fulfill({ status: 503, contentType: "text/plain", body: "nothing was changed" });
  });
  await page.getByRole("button", { name: "Make invitation" }).press("Enter");
  await page.getByRole("alert").filter({ hasText: "Nothing was changed." }).waitFor();
  assert.equal(tries, 1);
  await page.unrouteAll();

  await page.getByRole("button", { name: "Make invitation" }).press("Enter");
  await page.getByRole("button", { name: `Copy ${MARKUP}` }).press("Enter");
  await page.getByText("Copied.").waitFor();
  const link = await page.evaluate(() => navigator.clipboard.readText());
  assert.deepEqual([await redeem(link), await redeem(link)], [200, 401]);
  await page
    .getByRole("listitem")
    .filter({ hasText: `${MARKUP}Used up · 1 of 1 used` })
    .waitFor();
  const listed = await new HostAtShell(sandbox, server).ask<{ label: string; expires: string }[]>("invitations");
  const hours = listed.map(({ label, expires }) => [label, Math.round((Date.parse(expires) - Date.now()) / 3.6e6)]);
  assert.deepEqual(hours, [
    [null, 24],
    [MARKUP, 1],
  ]);

  await page.getByRole("button", { name: "Revoke Shared" }).press("Enter");
  await page.getByRole("listitem").filter({ hasText: "Revoked" }).waitFor();
  assert.equal(await redeem(shared), 401);
  assert.equal(await redeem(await linkOffered(page)), 200);
});
