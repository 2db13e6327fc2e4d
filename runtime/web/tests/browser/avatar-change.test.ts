// An avatar that changes during the call.
import assert from "node:assert/strict";
import { enter, framesShown, pageTests, pixelsShown } from "../support/browser";
import { until } from "../support/sandbox";

const test = pageTests();

test(
  "a changed shirt is painted from its patch alone, and its wearer never vanishes",
  async (page, sandbox) => {
    const server = await sandbox.serve();
    const parts: string[] = [];
    page.on("request", (request) => request.url().includes("/avatars/") && parts.push(request.url().slice(-64)));
    sandbox.run("scan", "simulated", "-o", "me.glb");
    await enter(page, server.link, "Viewer");
    sandbox.join(server.link, "Ann", "--avatar", "me.glb", "--motion", "simulated:shirt=9", "--loop");
    const redPixels = async (): Promise<number[][]> =>
      (await pixelsShown(page)).filter(([red, green]) => red > 120 && red > 2.5 * green);
    await framesShown(page, 1);
    await page.evaluate(() => {
      const count = (): void => {
        window.bodycast ??= { onFrame: ({ people }) => (document.title = people.length ? document.title : "gone") };
        requestAnimationFrame(count);
      };
      count();
    });

    await until("the shirt is red", async () => (await redPixels()).length > 60);
    assert.notEqual(await page.title(), "gone");
    assert.deepEqual(parts, [...new Set(parts)], "a part was fetched twice");
  },
  { drawsAll: true },
);
