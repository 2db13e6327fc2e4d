// The ops page that looks back.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import type { Page } from "playwright-core";
import { assertAccessible, pageTests } from "../support/browser";
import { type MadeUpStay, seedHistory } from "../support/history";
import { type Server, until } from "../support/sandbox";

const test = pageTests();
const MARKUP = "<img src=x onerror=alert(1)>";
const FORMULA = "=1+1&sub=Ann#";
const IN_AUCKLAND = { timezoneId: "Pacific/Auckland", locale: "en-GB", viewport: { width: 360, height: 700 } };

async function openHistory(page: Page, server: Server, query = ""): Promise<void> {
  await page.goto(new URL(`/history${query}`, server.metrics).href);
  await page.locator("main[aria-busy=false]").waitFor();
}

async function follow(page: Page, role: "link" | "button", name: string | RegExp): Promise<void> {
  await Promise.all([page.waitForEvent("load"), page.getByRole(role, { name }).first().click()]);
  await page.locator("main[aria-busy=false]").waitFor();
}

function names(page: Page): Promise<string[]> {
  return page.locator(".stays tbody th > bdi").allTextContents();
}

async function erase(page: Page, name: string): Promise<void> {
  await page.getByRole("button", { name: `Erase ${name}` }).click();
  await page
    .getByRole("dialog", { name: `Erase ${name}?` })
    .getByRole("button", { name: "Erase" })
    .click();
}

test("a real call's names stay text, download safely, and are erased one by one", async (page, sandbox) => {
  const server = await sandbox.serve(["--secret-file", "secret", "--keep-history", "7d"]);
  page.on("dialog", (dialog) => assert.fail(`a name ran as a script: ${dialog.message()}`));
  const [first] = [MARKUP, FORMULA, "Ann"].map((name) => sandbox.join(sandbox.invite(server, "--name", name), name));
  const attendance = (): string => sandbox.run("room", sandbox.invite(server, "--role", "host"), "attendance");
  await until("all three are in", () => attendance().split("\n").length === 4);
  first.kill("SIGINT");
  sandbox.run("remove", sandbox.invite(server, "--role", "host"), FORMULA);
  await until("two have gone", () => /,left,/.test(attendance()) && /,removed,/.test(attendance()));

  await openHistory(page, server);
  await page.getByText("Stays are kept for 7 days.").waitFor();
  await follow(page, "link", /– now$/);
  for (const [name, ending] of [
    [MARKUP, /Left/],
    [FORMULA, /Removed by a host/],
    ["Erase Ann", /Still here/],
  ] as const) {
    assert.match(await page.getByRole("row", { name }).innerText(), ending);
  }
  assert.equal(await page.locator("img").count(), 0);
  await assertAccessible(page);
  const [download] = await Promise.all([page.waitForEvent("download"), page.getByText("(CSV)").click()]);
  assert(readFileSync(await download.path(), "utf8").includes(`\n'${FORMULA},`));

  await erase(page, "Ann");
  await page.getByRole("alert").filter({ hasText: "erase them once they have left" }).waitFor();
  await page.getByRole("button", { name: "Cancel" }).click();
  await erase(page, FORMULA);
  await page.getByText(`Erased 1 stay of ${FORMULA}.`).waitFor();
  assert.deepEqual((await names(page)).toSorted(), [MARKUP, "Ann"]);
  assert(!attendance().includes(FORMULA));
});

test(
  "an operator finds why it was bad for Ann on Tuesday, by their own calendar",
  async (page, sandbox) => {
    // In Auckland the first is on Tuesday morning, and the second on Wednesday.
    const [tuesday, wednesday] = [new Date("2026-12-07T19:00:00Z"), new Date("2026-12-08T12:00:00Z")];
    const link = { verdict: "uplink", bad_uplink_seconds: 240, uplink_loss: 0.125, rtt_ms: 180 };
    const opinion = { rating: 2, questionnaire: { id: "study", answers: { a: 3, b: 4 }, scores: { company: 3.5 } } };
    await seedHistory(sandbox, [
      { name: "Bob", sub: null, room: "clinic", call: tuesday },
      { name: "Ann Lee", room: "clinic", call: tuesday, after: 60, ending: "lost", link, opinion },
      { name: "Ann Lee", room: "clinic", call: wednesday },
    ]);
    const server = await sandbox.serve();
    await openHistory(page, server);
    await page.getByLabel("Person").fill("ann");
    for (const end of ["From", "To"]) await page.getByLabel(end, { exact: true }).fill("2026-12-08");
    await follow(page, "button", "Search");
    assert.equal(new URL(page.url()).search, "?person=ann&from=2026-12-08&to=2026-12-08");
    assert.deepEqual(await names(page), ["Ann Lee"]);
    assert.match(await page.locator(".calls tbody").innerText(), /^Tue.* 08:00 – 08:11.*Ann Lee: their uplink\s*$/s);
    await assertAccessible(page);

    await follow(page, "link", /in clinic/);
    assert.deepEqual(await names(page), ["Ann Lee", "Bob"]);
    const row = (await page.getByRole("row", { name: "Ann Lee" }).innerText()).replaceAll("\u00a0", " ");
    for (const words of ["Connection lost", "uplink for 4 min", "loss 12.5 %", "180 ms", "2 of 5", "company 3.50"]) {
      assert(row.includes(words), `${words} is not in ${row}`);
    }
    assert(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), "it fits a phone");

    await erase(page, "Bob");
    await page.getByText("Erased 1 stay of Bob.").waitFor();
    await openHistory(page, server, "?call=nonsense");
    await page.getByRole("alert").filter({ hasText: "cannot be shown" }).waitFor();
  },
  IN_AUCKLAND,
);

test("many calls come in pages, and a call of thousands a little at a time", async (page, sandbox) => {
  const began = Date.now() - 10 * 86_400_000;
  const huge = new Date(began);
  const stays: MadeUpStay[] = [{ name: "Early bird", room: "hall", call: huge }];
  for (let index = 1; index <= 5200; index++) {
    const link = { verdict: index === 4000 ? "machine" : "fine" };
    stays.push({ name: `Guest ${index}`, room: "hall", call: huge, after: index, link });
  }
  for (let hour = 1; hour <= 60; hour++) stays.push({ name: "Cy", room: "den", call: new Date(began + hour * 3.6e6) });
  await seedHistory(sandbox, stays);
  const server = await sandbox.serve();

  await openHistory(page, server);
  assert.equal(await page.locator(".calls tbody tr").count(), 50);
  await follow(page, "link", "Earlier calls");
  const rooms = await page.locator(".calls [data-title=Room]").allTextContents();
  assert.deepEqual(rooms, [...Array<string>(10).fill("den"), "hall"]);

  await openHistory(page, server, "?person=early&room=hall");
  await follow(page, "link", /in hall/);
  await page.getByText("5,201 stays").waitFor();
  const shown = await names(page);
  assert.deepEqual([shown.length, ...shown.slice(0, 2)], [100, "Early bird", "Guest 4000"]);
  await page.getByRole("button", { name: "Show more" }).click();
  assert.equal((await names(page)).length, 200);
});
