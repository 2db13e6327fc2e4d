// The lobby, and the controls round the room.
import assert from "node:assert/strict";
import { existsSync, mkdirSync } from "node:fs";
import { assertAccessible, enter, framesShown, openPanel, pageTests } from "../support/browser";
import { until } from "../support/sandbox";

const test = pageTests();
const MARKUP = "<img src=x onerror=alert(1)>";

test("a host sees who is here as text, invites, and removes", async (page, sandbox) => {
  const server = await sandbox.serve(["--secret-file", "secret"]);
  const hostLink = sandbox.invite(server, "--role", "host", "--name", "Hana");
  page.on("dialog", (dialog) => assert.fail(`a name ran as a script: ${dialog.message()}`));
  await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
  await enter(page, hostLink);

  await openPanel(page, "Invite");
  await page.getByRole("button", { name: "Copy link" }).press("Enter");
  await page.getByText("Copied.").waitFor();
  const invitation = await page.evaluate(() => navigator.clipboard.readText());
  assert.match(invitation, /\/r\/lobby#token=[\w-]+$/);
  const guest = sandbox.join(invitation, MARKUP, "--motion", "simulated", "--loop");

  await page.getByRole("status").getByText(`${MARKUP} joined.`).waitFor({ state: "attached" });
  assert.equal((await framesShown(page, 1))[0].people[0].name, MARKUP);
  await openPanel(page, "People");
  const remove = page.getByRole("button", { name: `Remove ${MARKUP}` });
  await remove.waitFor();
  assert.deepEqual(await page.locator("#people-list .name").allTextContents(), ["Hana", MARKUP]);
  await assertAccessible(page);

  await remove.press("Enter");
  await page.getByRole("heading", { name: `Remove ${MARKUP}?` }).waitFor();
  assert.equal(await page.locator("img[src=x]").count(), 0);
  await page.getByRole("dialog").getByRole("button", { name: "Remove" }).press("Enter");
  await until("the guest is put out", () => guest.exitCode === 1);
  await page.getByText("Nobody else is here yet").waitFor();
});

test("the lobby takes an invitation's avatar or a file, and remembers", async (page, sandbox) => {
  mkdirSync(sandbox.path("avatars"));
  const server = await sandbox.serve(["--secret-file", "secret", "--avatars", "avatars"]);
  const invitation = sandbox.invite(server, "--invitation");
  // The program saves what it receives, which also shows that the page's upload is a whole avatar.
  sandbox.join(invitation, "Viewer", "--save-avatars", "avatars");
  await enter(page, sandbox.invite(server, "--name", "Ann"));
  await openPanel(page, "Invite");
  await page.getByText("Your link is for you alone").waitFor();
  assert.equal(await page.getByLabel("Invitation link").inputValue(), "");
  await until("the native viewer has her avatar", () => existsSync(sandbox.path("avatars/Ann.glb")));

  await page.goto("about:blank");
  await page.goto(sandbox.invite(server, "--avatar", "Ann.glb"));
  await page.getByRole("radio", { name: "From your invitation", checked: true }).waitFor();
  await page.locator("#avatar-status:empty").waitFor({ state: "attached" });
  assert.equal(await page.locator("#avatar-error").textContent(), "");

  await page.goto("about:blank");
  await page.goto(invitation);
  await page.getByRole("button", { name: "Enter the room" }).press("Enter");
  await page.getByText("Type the name that the others should see.").waitFor();
  await page.getByLabel("Use your own").setInputFiles(sandbox.write("notes.glb", "not an avatar"));
  await page.getByText("notes.glb cannot be used").waitFor();
  await page.getByLabel("Use your own").setInputFiles(sandbox.path("avatars/Ann.glb"));
  await page.getByRole("radio", { name: "Ann.glb", checked: true }).waitFor();
  await assertAccessible(page);
  await page.getByLabel("Your name").fill("Zoë");
  await page.keyboard.press("Enter");
  await until("the native viewer has the file's avatar", () => existsSync(sandbox.path("avatars/Zoë.glb")));

  await openPanel(page, "Leave");
  await page.getByRole("button", { name: "Go back in" }).press("Enter");
  await page.getByRole("radio", { name: "Ann.glb", checked: true }).waitFor();
  assert.equal(await page.getByLabel("Your name").inputValue(), "Zoë");
});

test("a token for watching shows the others, with no avatar to choose", async (page, sandbox) => {
  const server = await sandbox.serve(["--secret-file", "secret"]);
  sandbox.join(sandbox.invite(server), "Ann", "--motion", "simulated", "--loop");
  const hosts = new Set<string>();
  page.on("request", (request) => hosts.add(new URL(request.url()).origin));
  await page.goto(sandbox.invite(server, "--role", "watch", "--invitation"));
  await page.getByText("Your invitation is for watching").waitFor();
  assert.equal(await page.getByRole("radio").count(), 0);
  await page.getByLabel("Your name").fill("Wanda");
  await page.keyboard.press("Enter");
  assert.equal((await framesShown(page, 1, { solver: true }))[0].people[0].name, "Ann");
  assert.deepEqual([...hosts], [new URL(server.link).origin], "nothing comes from another host");
});
