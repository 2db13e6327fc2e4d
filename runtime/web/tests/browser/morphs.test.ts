// A guest's own file, through the server's importer, to the page's shaders.
import assert from "node:assert/strict";
import { join } from "node:path";
import { build } from "esbuild";
import { FACE_RANGE } from "../../src/generated/constants/morph";
import { pageTests } from "../support/browser";
import { puppetVrm } from "../support/vrm";

/** A pixel is a square millimetre. */
const SIDE = 240;
const RED = 0;
const BLUE = 2;

const test = pageTests();

function mean(values: number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

test(
  "a VRM with only blink and aa winks, looks and talks, but not from afar",
  async (page, sandbox) => {
    const { link } = await sandbox.serve();
    const answer = await fetch(`${link}/imports`, { method: "POST", body: puppetVrm() });
    assert.equal(answer.status, 200);
    const { outputFiles } = await build({
      entryPoints: [join(import.meta.dirname, "../support/portrait.ts")],
      loader: { ".glsl": "text" },
      bundle: true,
      write: false,
    });
    await page.addScriptTag({ content: outputFiles[0].text });
    const bundle = [...new Uint8Array(await answer.arrayBuffer())];
    await page.evaluate((worn) => window.portrait.wear(worn.bundle, worn.side), { bundle, side: SIDE });
    /** The column of each pixel that has that channel. */
    const seen = (channel: number, shapes: string[], distance = 1): Promise<number[]> =>
      page.evaluate(
        (asked) => {
          const values = [...window.portrait.draw(asked.shapes, asked.distance)];
          return values.flatMap((value, at) =>
            at % 4 === asked.channel && value > 90 ? [(at >> 2) % asked.side] : [],
          );
        },
        { channel, shapes, distance, side: SIDE },
      );

    const open = await seen(BLUE, []);
    assert(Math.abs(open.length - 800) < 100, `${open.length} mm² of eyes`);
    const winking = await seen(BLUE, ["eyeBlinkLeft"]);
    assert(winking.length > 350 && winking.every((column) => column < SIDE / 2));
    assert.deepEqual(await seen(BLUE, ["eyeBlinkLeft", "eyeBlinkRight"]), []);
    const aside = await seen(BLUE, ["eyeLookOutLeft", "eyeLookInRight"]);
    assert(Math.abs(mean(aside) - mean(open) - 7.5) < 1.5);
    assert.deepEqual(await seen(RED, []), []);
    assert(Math.abs((await seen(RED, ["jawOpen"], FACE_RANGE - 1.5)).length - 1000) < 100);
    assert.deepEqual(await seen(RED, ["jawOpen"], FACE_RANGE + 0.5), []);
  },
  { drawsAll: true },
);
