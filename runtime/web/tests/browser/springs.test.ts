// Spring bones from a guest's own file, through the importer, to the page's shaders.
import assert from "node:assert/strict";
import { join } from "node:path";
import { build } from "esbuild";
import { BONE_COUNT, HEAD } from "../../src/body/bones";
import { pageTests } from "../support/browser";
import { fileOf } from "../support/squares";

const SIDE = 60;

/** A red square before the face, on a limp spring that a wind blows aside. */
function windblown(): string {
  const material = { pbrMetallicRoughness: { baseColorFactor: [1, 0, 0, 1] } };
  const file = JSON.parse(fileOf([{ material, attributes: { JOINTS_0: [[BONE_COUNT, 0, 0, 0]] } }]));
  const root = file.nodes.length;
  file.nodes.push({ children: [root + 1] }, { translation: [0, 0, 0.1] });
  file.nodes[HEAD].children.push(root);
  file.skins[0].joints.push(root);
  const joints = [{ node: root, stiffness: 0, gravityPower: 1, gravityDir: [1, 0, 0] }, { node: root + 1 }];
  file.extensions.VRMC_springBone = { springs: [{ joints }] };
  return JSON.stringify(file);
}

pageTests()(
  "the page draws a spring where it has swung",
  async (page, sandbox) => {
    const { link } = await sandbox.serve();
    const { outputFiles } = await build({
      entryPoints: [join(import.meta.dirname, "../support/portrait.ts")],
      loader: { ".glsl": "text" },
      bundle: true,
      write: false,
    });
    await page.addScriptTag({ content: outputFiles[0].text });
    const answer = await fetch(`${link}/imports`, { method: "POST", body: windblown() });
    const isRed = await page.evaluate(
      async ({ bundle, side }) => {
        await window.portrait.wear(bundle, side);
        const middle = 4 * (side + 1) * (side / 2);
        const before = window.portrait.draw([], 1)[middle];
        window.portrait.swing(2);
        return [before, window.portrait.draw([], 1)[middle]].map((red) => red > 50);
      },
      { bundle: [...new Uint8Array(await answer.arrayBuffer())], side: SIDE },
    );
    assert.deepEqual(isRed, [true, false]);
  },
  { drawsAll: true },
);
