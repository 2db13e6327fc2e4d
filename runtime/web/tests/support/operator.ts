// The ops page, as someone who watches it for trouble.
import type { Page } from "playwright-core";
import type { Path } from "./relay";
import { type Server, until } from "./sandbox";

/** One-way delay, its deviation, and loss. */
export const PROFILES = {
  lossy: { delayMs: 15, deviationMs: 10, burstLoss: 0.05 },
  cellular: { delayMs: 50, deviationMs: 15, burstLoss: 0.02 },
  congested: { delayMs: 80, deviationMs: 40, burstLoss: 0.1 },
} satisfies Record<string, Path>;

export const BOTH_WAYS = "their uplink and downlink";

export class Operator {
  constructor(readonly page: Page) {}

  async open(server: Server): Promise<this> {
    await this.page.goto(new URL("/", server.metrics).href);
    return this;
  }

  /** Each is `NAME: CAUSE in ROOM`. */
  async trouble(room: string): Promise<string[]> {
    const lines = await this.page.locator("#trouble li").allTextContents();
    return lines.filter((line) => line.endsWith(` in ${room}`));
  }

  /** Waits until the page blames that and nothing else in the room, or nobody. Returns the seconds that it took. */
  async sees(room: string, blamed?: string): Promise<number> {
    const began = performance.now();
    const wanted = blamed ? `${blamed} in ${room}` : "";
    let shown = "";
    await until("the verdict", async () => (shown = (await this.trouble(room)).join("; ")) === wanted).catch(() => {
      throw new Error(`the ops page should say "${wanted}", and says "${shown}"`);
    });
    return (performance.now() - began) / 1000;
  }

  /** Waits until so many in the room have been measured. */
  async counts(room: string, people: number): Promise<void> {
    const table = this.page.getByRole("table").filter({ has: this.page.getByText(room, { exact: true }) });
    const measured = table.getByRole("row").filter({ hasText: /jitter \d/ });
    await until(`${people} are in ${room}`, async () => (await measured.count()) === people);
  }
}
