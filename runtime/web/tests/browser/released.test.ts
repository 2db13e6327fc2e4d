// Today's page opens what each release's page stored.
import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { BUNDLE_FILE, type StoredPage, writeStorage } from "../releases/storage";
import { pageTests } from "../support/browser";
import { until } from "../support/sandbox";

const test = pageTests();
const RELEASES = join(import.meta.dirname, "../../../../tests/releases");
const releases = readdirSync(RELEASES, { withFileTypes: true }).filter((entry) => entry.isDirectory());
assert(releases.length > 0, "no release is pinned");

for (const { name } of releases) {
  const path = (file: string): string => join(RELEASES, name, file);

  test(`a guest of ${name} keeps their name, their avatar and who they are`, async (page, sandbox) => {
    const server = await sandbox.serve(["--secret-file", path("secret")]);
    const { origin } = new URL(server.link);
    const stored = readFileSync(path("page-storage.json"), "utf8");
    const [link, guestToken] = (JSON.parse(stored) as StoredPage).sessionStorage["bodycast.guest"].split(" ");
    // A guest's token lasts only as long as their invitation, so a lasting one stands in for it.
    const token = sandbox.run("token", "--secret-file", path("secret"), "--room", "hall");
    await page.goto(`${origin}/app/licences.txt`);
    await writeStorage(page, stored.replace(guestToken, token), readFileSync(path(BUNDLE_FILE)));

    const requests: string[] = [];
    page.on("request", (request) => requests.push(request.url()));
    await page.goto(link.replace("ORIGIN", origin));
    await page.getByRole("radio", { name: "avatar.glb", checked: true }).waitFor();
    assert.equal(await page.getByLabel("Your name").inputValue(), "Zoë");
    const { Wanda: watcherToken } = JSON.parse(readFileSync(path("tokens.json"), "utf8"));
    sandbox.join(`${origin}/r/hall#token=${watcherToken}`, "Viewer", "--save-avatars", "saved");
    await page.getByRole("button", { name: "Enter the room" }).press("Enter");

    const mesh = readFileSync(path("wire/avatar-mesh.txt"), "utf8").trim();
    const saved = sandbox.path("saved/Zoë.glb");
    await until(
      "a viewer has the stored avatar",
      () => existsSync(saved) && sandbox.run("inspect", saved).includes(mesh),
    );
    assert.deepEqual(
      requests.filter((url) => /\/(guests|imports)$/.test(url)),
      [],
      "neither the invitation nor the file is sent again",
    );
  });
}
