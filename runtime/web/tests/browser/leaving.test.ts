// Leaving, and saying how it was.
import assert from "node:assert/strict";
import type { Page } from "playwright-core";
import { assertAccessible, drawSeldom, enter, openPanel, pageTests } from "../support/browser";
import { HostAtShell, newTab } from "../support/guests";
import { until } from "../support/sandbox";

const test = pageTests();
const STUDY = `version = 1
id = "study"
title = "Being <b>there</b>"
min = -3
max = 3
low = "Not at all"
high = "Fully"
items = [
  { id = "near", text = "The others seemed near.", subscale = "company" },
  { id = "alone", text = "I seemed to be alone.", subscale = "company", reversed = true },
  { id = "again", text = "I would meet like this again.", low = "Never", high = "Gladly" },
]`;

function choose(page: Page, question: string, answer: string): Promise<void> {
  return page.getByRole("radiogroup", { name: question }).getByRole("radio", { name: answer, exact: true }).check();
}

test("a rating and a questionnaire reach the attendance, though sending fails at first", async (page, sandbox) => {
  const server = await sandbox.serve(["--secret-file", "secret", "--questionnaire", sandbox.write("q.toml", STUDY)]);
  const host = new HostAtShell(sandbox, server);
  await drawSeldom(page);
  await enter(page, sandbox.invite(server, "--name", "Ann"));
  assert.match(String(await page.locator("#kept").textContent()), /your name.* for 30 days/);
  await openPanel(page, "Leave");
  await until("she has left, with nothing answered", () => host.attendance()[0].ending === "left");

  await choose(page, "How was the call?", "4");
  await page.getByText("Sent. Thank you.").waitFor();
  await page.getByRole("heading", { name: "Being <b>there</b>" }).waitFor();
  await choose(page, "The others seemed near.", "3, Fully");
  await page.keyboard.press("Tab");
  await page.keyboard.press("ArrowRight");
  await page.getByText("2 of 3 answered").waitFor();
  await page.getByRole("radio", { name: "3, Gladly" }).waitFor();
  await assertAccessible(page);

  await page.route("**/feedback", (route) => route.abort());
  await page.getByRole("button", { name: "Send answers" }).press("Enter");
  await page.getByRole("alert").filter({ hasText: "cannot be reached" }).waitFor();
  assert.equal(await page.locator("#questionnaire input:checked").count(), 2);
  await page.unrouteAll();
  await page.getByRole("button", { name: "Send answers" }).press("Enter");
  await page.getByText("Your answers were sent.").waitFor();
  const [{ rating, score_company, item_near, item_alone }] = host.attendance();
  assert.deepEqual([rating, score_company, item_near, item_alone], ["4", "2.5", "3", "-2"]);

  // What could not be sent is sent by the next page.
  await page.route("**/feedback", (route) => route.abort());
  await choose(page, "How was the call?", "5, Excellent");
  await page.getByRole("button", { name: "Send it again" }).waitFor();
  await page.unrouteAll();
  await page.getByRole("button", { name: "Go back in" }).press("Enter");
  await until("the rating has come", () => host.attendance()[0].rating === "5");
  await until("it is no longer kept", () => page.evaluate(() => localStorage.length === 0));
  await page.getByRole("button", { name: "Enter the room" }).press("Enter");
  await page.getByRole("navigation", { name: "Room" }).waitFor();

  await host.ask("end", "POST");
  await page.getByRole("heading", { name: "The room has been ended" }).waitFor();
  await page.getByRole("button", { name: "Skip" }).press("Enter");
  assert.equal(await page.getByRole("radiogroup").count(), 1);
});

test("closing the tab is leaving, over either transport", async (page, sandbox) => {
  const server = await sandbox.serve(["--secret-file", "secret"]);
  const host = new HostAtShell(sandbox, server);
  for (const transport of ["quic", "websocket"]) {
    const tab = await newTab(page);
    if (transport === "websocket") await tab.addInitScript("delete window.WebTransport");
    await enter(tab, sandbox.invite(server, "--name", transport));
    await tab.close({ runBeforeUnload: true });
    const stay = await until("the stay ends", () =>
      host.attendance().findLast((it) => it.name === transport && it.ending),
    );
    assert.equal(stay.ending, "left", transport);
  }
});

test("a server that keeps no history says so, and asks nothing", async (page, sandbox) => {
  const server = await sandbox.serve(["--no-history"]);
  await drawSeldom(page);
  await enter(page, server.link, "Ann");
  assert.match(String(await page.locator("#kept").textContent()), /keeps no history/);
  await openPanel(page, "Leave");
  await page.getByRole("heading", { name: "You have left the room" }).waitFor();
  assert.equal(await page.getByRole("radio").count(), 0);
});
