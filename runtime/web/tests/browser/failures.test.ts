// Every failure says what happened, and what to do.
import assert from "node:assert/strict";
import type { Page } from "playwright-core";
import { enter, framesShown, knock, openPanel, pageTests, UNTRUSTED_HOST } from "../support/browser";
import { NativeViewer } from "../support/joints";
import { until } from "../support/sandbox";

const test = pageTests();

function alerted(page: Page, words: RegExp): Promise<void> {
  return page.getByRole("alert").filter({ hasText: words }).waitFor();
}

test("a link that admits no one, and a server that goes while the lobby is open", async (page, sandbox) => {
  const server = await sandbox.serve(["--secret-file", "secret"]);
  await page.goto(server.link.replace("127.0.0.1", UNTRUSTED_HOST));
  await alerted(page, /not secure.*https:/s);
  await page.goto(server.link);
  await alerted(page, /needs an invitation.*whole link/s);
  await page.goto("about:blank");
  await page.goto(`${server.link}#token=AAAA-BBBB-CCCC`);
  await alerted(page, /invitation does not work.*typing mistakes/s);
  await page.goto("about:blank");
  await knock(page, `${sandbox.invite(server).slice(0, -8)}AAAAAAAA`, "Guest");
  await alerted(page, /token is not one of this server's; ask for a new link/);
  await server.kill();
  await page.getByRole("button", { name: "Enter the room" }).press("Enter");
  await page.locator("#entry-error", { hasText: /server cannot be reached.*ask your host/ }).waitFor();
});

test("a full room can be tried again", async (page, sandbox) => {
  const server = await sandbox.serve(["--max-people", "1"]);
  const first = sandbox.join(server.link, "Ann");
  await until("she is in", async () =>
    /^bodycast_participants\S* 1$/m.test(await (await fetch(server.metrics)).text()),
  );
  await knock(page, server.link, "Guest");
  await alerted(page, /The room is full.*Try again/);
  first.kill("SIGINT");
  await until("she has left", () => first.exitCode !== null);
  await page.getByRole("button", { name: "Enter the room" }).press("Enter");
  await page.getByRole("navigation", { name: "Room" }).waitFor();
});

test("when the server goes, the page says so, and comes back with it", async (page, sandbox) => {
  const server = await sandbox.serve();
  sandbox.join(server.link, "Ann", "--motion", "simulated", "--loop");
  // It goes before the guest's own avatar has come.
  await page.route("**/app/people/*", (route) => route.abort());
  await enter(page, server.link, "Guest");
  await framesShown(page, 1);
  await server.kill();
  await page.unrouteAll();
  await alerted(page, /server cannot be reached.*Trying to reconnect/);

  await sandbox.serve([], { port: server.port });
  await new NativeViewer(sandbox, server.link).sees("Guest", "again");
  assert.deepEqual(
    (await framesShown(page, 3))[2].people.map(({ name }) => name),
    ["Ann"],
  );
  await page.locator("#absence").waitFor({ state: "hidden" });
  await openPanel(page, "Network");
  await page.locator("#reconnections", { hasText: /[1-9]/ }).waitFor();
});

test("someone who is removed is told", async (page, sandbox) => {
  const server = await sandbox.serve(["--secret-file", "secret"]);
  await enter(page, sandbox.invite(server, "--name", "Mal"));
  sandbox.run("remove", sandbox.invite(server, "--role", "host"), "Mal");
  await alerted(page, /out of the room.*A host has removed you/s);
});
