// A server that loses an avatar while it is being worn.
import { existsSync, readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { enter, pageTests } from "../support/browser";
import { until } from "../support/sandbox";

const test = pageTests();

test("the page uploads a part again once the server has lost it, and a newcomer sees it", async (page, sandbox) => {
  const server = await sandbox.serve();
  await enter(page, server.link, "Ann");
  sandbox.join(server.link, "Before", "--save-avatars", "before");
  await until("the avatar is worn", () => existsSync(sandbox.path("before/Ann.glb")));

  const folder = sandbox.path("data/avatars-1");
  const parts = readdirSync(folder).map((name) => join(folder, name));
  // The manifest is the smallest, and stays.
  const lost = parts.toSorted((a, b) => statSync(a).size - statSync(b).size).slice(1);
  for (const part of lost) rmSync(part);
  sandbox.join(server.link, "After", "--save-avatars", "after");
  await until("every part is back", () => lost.every((part) => existsSync(part)));
  await until("the newcomer has the avatar", () => existsSync(sandbox.path("after/Ann.glb")));
});
