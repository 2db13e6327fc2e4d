// Films for Make me's camera, and what a guest does in it.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import type { Page } from "playwright-core";
import { FAKE_CAMERA } from "./browser";
import type { Shot } from "./studio";

export const SELFIE: Shot = { distance: 0.68, height: 0.99, turn: 0 };
export const WHOLE: Shot = { distance: 2.8, height: 0.55, turn: 0 };

/** Returns JPEGs of a built-in person. It leaves `page` on another of the server's pages. */
export async function photograph(page: Page, link: string, shots: Shot[]): Promise<Buffer[]> {
  const { outputFiles } = await build({
    entryPoints: [join(import.meta.dirname, "studio.ts")],
    loader: { ".glsl": "text" },
    bundle: true,
    write: false,
  });
  await page.goto(`${link}/details`);
  await page.evaluate(outputFiles[0].text);
  const jpegs = await page.evaluate((wanted) => window.photograph("amber", wanted), shots);
  return jpegs.map((jpeg) => Buffer.from(jpeg, "base64"));
}

/** The camera shows this from when it is next opened. */
export function showToCamera(jpeg: Buffer): void {
  writeFileSync(FAKE_CAMERA, Buffer.concat([jpeg, jpeg]));
}

export function press(page: Page, name: string | RegExp): Promise<void> {
  return page.getByRole("button", { name, exact: true }).press("Enter");
}

export function reach(page: Page, heading: string): Promise<void> {
  return page.getByRole("heading", { name: heading }).waitFor();
}

export async function openMakeMe(page: Page, link: string): Promise<void> {
  await page.goto(link);
  await press(page, /^Make me/);
}

declare global {
  interface Window {
    /** The last form sent to the stand-in, with each picture's name and width in place of its bytes. */
    sent: string[];
    answer(news: object): Promise<void>;
  }
}

/** In the server's place, the page is told what the test says. Its avatars are a built-in person. */
export async function standInForScanner(page: Page): Promise<void> {
  await page.addInitScript(() => {
    const { fetch } = window;
    window.fetch = async (url, options) => {
      if (!(options?.body instanceof FormData)) return fetch(url, options);
      const describe = async ([name, value]: [string, FormDataEntryValue]): Promise<string> =>
        value instanceof File ? `${value.name} ${(await createImageBitmap(value)).width}` : `${name}=${value}`;
      const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
      const writer = writable.getWriter();
      window.answer = async (news) => {
        const bundle = new Uint8Array(await (await fetch("/app/people/plum")).arrayBuffer());
        const line = JSON.stringify({ ...news, bundle_bytes: bundle.length, glb_bytes: 0 });
        await writer.write(new TextEncoder().encode(`${line}\n`));
        if ("advice" in news) await writer.write(bundle);
      };
      window.sent = await Promise.all([...options.body].map(describe));
      return new Response(readable);
    };
  });
}

/** Presses the button that sends the pictures, and returns what the stand-in was sent. */
export async function sendToStandIn(page: Page): Promise<string[]> {
  await page.evaluate(() => (window.sent = []));
  await press(page, "Make my avatar");
  await page.waitForFunction(() => window.sent.length > 0);
  return page.evaluate(() => window.sent);
}
