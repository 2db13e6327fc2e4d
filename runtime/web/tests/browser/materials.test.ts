// Materials from a guest's own file, through the importer, to the page's shaders and its lobby.
import assert from "node:assert/strict";
import { join } from "node:path";
import { build } from "esbuild";
import { pageTests } from "../support/browser";
import { fileOf, STORED } from "../support/squares";

const SIDE = 60;

const test = pageTests();

function isShown(shows: string, seen: number[]): boolean {
  return [..."rgb"].every((channel, index) => {
    if (!shows.includes(channel)) return seen[index] < 30;
    return seen[index] > 50 && (channel !== shows[0] || seen[index] >= 0.9 * Math.max(...seen));
  });
}

test(
  "the page shows each material",
  async (page, sandbox) => {
    const { link } = await sandbox.serve();
    const { outputFiles } = await build({
      entryPoints: [join(import.meta.dirname, "../support/portrait.ts")],
      loader: { ".glsl": "text" },
      bundle: true,
      write: false,
    });
    await page.addScriptTag({ content: outputFiles[0].text });
    const wrong: string[] = [];
    for (const { name, shows, squares } of STORED.cases) {
      const answer = await fetch(`${link}/imports`, { method: "POST", body: fileOf(squares) });
      assert.equal(answer.status, 200, name);
      const seen = await page.evaluate(
        async ({ bundle, side }) => {
          await window.portrait.wear(bundle, side);
          const middle = 4 * (side + 1) * (side / 2);
          return [...window.portrait.draw([], 1).subarray(middle, middle + 3)];
        },
        { bundle: [...new Uint8Array(await answer.arrayBuffer())], side: SIDE },
      );
      if (!isShown(shows, seen)) wrong.push(`${name} shows ${seen.join()}, not ${shows}`);
    }
    assert.deepEqual(wrong, []);
  },
  { drawsAll: true },
);

test("the lobby names what a file lost, for as long as it is chosen", async (page, sandbox) => {
  const { link } = await sandbox.serve();
  await page.goto(link);
  const file = sandbox.write("bumpy.gltf", fileOf([{ material: { normalTexture: { index: 0 } } }]));
  await page.getByLabel("Use your own").setInputFiles(file);
  const note = page.getByText("Left out: normal maps; metallic and glossy reflections.");
  await note.waitFor();
  await page.reload();
  await note.waitFor();
  await page.getByRole("radio", { name: "Teal" }).check();
  await note.waitFor({ state: "detached" });
});
