// Stores what a release's page remembers of a guest. `tests/releases/pin` runs it, with the release in BODYCAST_BIN.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { launch, newPage, skimpOnDrawing } from "../support/browser";
import { Sandbox } from "../support/sandbox";
import { BUNDLE_FILE, readStorage } from "./storage";

const [folder] = process.argv.slice(2);
const sandbox = new Sandbox();
const browser = await launch();
try {
  const server = await sandbox.serve(["--secret-file", join(folder, "secret")]);
  const { participate } = JSON.parse(readFileSync(join(folder, "invitations.json"), "utf8"));
  const page = await newPage(browser);
  await skimpOnDrawing(page);
  await page.goto(new URL(`/r/hall#token=${participate.code}`, server.link).href);
  await page.getByLabel("Your name").fill("Zoë");
  await page.getByLabel("Use your own").setInputFiles(join(folder, "avatar.glb"));
  await page.getByRole("radio", { name: "avatar.glb", checked: true }).waitFor();
  await page.locator("#avatar-status:empty").waitFor({ state: "attached" });
  await page.getByRole("button", { name: "Enter the room" }).press("Enter");
  await page.getByRole("navigation", { name: "Room" }).waitFor();
  const stored = await readStorage(page, readFileSync(join(folder, BUNDLE_FILE)));
  writeFileSync(join(folder, "page-storage.json"), `${JSON.stringify(stored, undefined, 2)}\n`);
} finally {
  await Promise.all([browser.close(), sandbox.close()]);
}
