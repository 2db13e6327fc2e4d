// Several people in one browser, and what the server holds about them.
import type { Page } from "playwright-core";
import { drawSeldom, newPage, openPanel, skimpOnDrawing } from "./browser";
import type { Sandbox, Server } from "./sandbox";

/** With the same storage as `page`, but not its tab's own. */
export async function newTab(page: Page): Promise<Page> {
  return drawLittle(await page.context().newPage());
}

/** With no storage in common with `page`, and closed with it. */
export async function otherBrowser(page: Page): Promise<Page> {
  const browser = page.context().browser();
  if (!browser) throw new Error("the page has no browser");
  const other = await newPage(browser);
  page.context().on(
    "close",
    () =>
      void other
        .context()
        .close()
        .catch(() => undefined),
  );
  return drawLittle(other);
}

async function drawLittle(page: Page): Promise<Page> {
  await skimpOnDrawing(page);
  await drawSeldom(page);
  return page;
}

/** Opens Invite afresh. */
export async function linkOffered(page: Page): Promise<string> {
  await page.keyboard.press("Escape");
  await openPanel(page, "Invite");
  await page.getByRole("button", { name: "Copy link" }).waitFor();
  return page.getByLabel("Invitation link").inputValue();
}

/** A room's host, at the command line and at its routes. */
export class HostAtShell {
  readonly link: string;

  constructor(
    private readonly sandbox: Sandbox,
    server: Server,
  ) {
    this.link = sandbox.invite(server, "--role", "host");
  }

  async ask<T>(route: string, method = "GET", body?: string): Promise<T> {
    const [room, token] = this.link.split("#token=");
    const response = await fetch(`${room}/${route}`, { method, body, headers: { Authorization: `Bearer ${token}` } });
    const text = await response.text();
    if (!response.ok) throw new Error(`${route}: ${text}`);
    return text && JSON.parse(text);
  }

  /** Returns its link. */
  async invite(terms: object): Promise<string> {
    const { token } = await this.ask<{ token: string }>("invitations", "POST", JSON.stringify(terms));
    return this.link.replace(/#.*/, `#token=${token}`);
  }

  people(): Promise<{ name: string; sub: string; muted: boolean }[]> {
    return this.ask("people");
  }

  /** No cell may hold a comma. */
  attendance(): Record<string, string>[] {
    const lines = this.sandbox.run("room", this.link, "attendance").split(/\r?\n/);
    const [header, ...rows] = lines.map((line) => line.split(","));
    return rows.map((row) => Object.fromEntries(header.map((column, index) => [column, row[index]])));
  }
}
