// The stored morph targets, which the native codec reads too, and what the page makes of them.
import assert from "node:assert/strict";
import { test } from "node:test";
import stored from "../../../../schemas/vectors/morphs-1.json";
import { Normals } from "../../src/avatar/normals";
import { BLENDSHAPE_COUNT, BLENDSHAPE_NAMES } from "../../src/body/face";
import { MaterialRole } from "../../src/generated/bodycast";
import { fromHex } from "../../src/protocol/bytes";
import { readGeometry, type Surface } from "../../src/protocol/geometry";
import { lastPartOf, readManifest } from "../../src/protocol/manifest";
import { type MorphTarget, readMorphs } from "../../src/protocol/morphs";
import { unzip } from "../../src/protocol/unzip";
import { assertNear, survivesDamage } from "../support/checks";

const [level] = readManifest(fromHex(stored.manifest)).levels;
const parts = stored.parts.map(fromHex);
const { surfaces } = await readGeometry(parts[level.geometry]);
const morphs = unzip(parts[level.morphs ?? NaN]);

function morphed({ positions }: Surface, { vertices, offsets }: MorphTarget): Float32Array {
  const moved = positions.slice();
  offsets.forEach((offset, at) => (moved[3 * vertices[Math.floor(at / 3)] + (at % 3)] += offset));
  return moved;
}

test("morph targets and roles unpack as stored, from a part that the level waits for", () => {
  assert.equal(lastPartOf(level), level.morphs);
  const found = readMorphs(morphs, surfaces).map((targets, index) => ({
    role: MaterialRole[surfaces[index].material.role],
    targets: Object.fromEntries(
      targets.map(({ shape, vertices, offsets }) => [
        BLENDSHAPE_NAMES[shape],
        Array.from(vertices, (vertex, at) => [
          vertex,
          ...Array.from(offsets.subarray(3 * at, 3 * at + 3), (metres) => Math.round(metres * 1e4)),
        ]),
      ]),
    ),
  }));
  assert.deepEqual(found, stored.surfaces);
});

test("a target turns normals as moving the vertices would", () => {
  const [surface] = surfaces;
  const normals = new Normals(surface);
  const [target] = readMorphs(morphs, surfaces)[0];
  const { atRest: wanted } = new Normals({ ...surface, positions: morphed(surface, target) });
  const changes = normals.changesUnder(target);
  assert(changes.some((change) => Math.abs(change) > 0.1));
  const found = morphed({ ...surface, positions: normals.atRest }, { ...target, offsets: changes });
  for (const first of target.vertices.map((vertex) => 3 * vertex)) {
    assertNear(found.subarray(first, first + 3), wanted.subarray(first, first + 3), 1e-4);
  }
});

test("damaged morph targets are refused or valid", () => {
  survivesDamage(
    morphs,
    (bytes) => readMorphs(bytes, surfaces),
    (found) =>
      found.every((targets, index) =>
        targets.every(
          ({ shape, vertices, offsets }) =>
            shape < BLENDSHAPE_COUNT &&
            vertices.every((vertex) => 3 * vertex < surfaces[index].positions.length) &&
            offsets.every((metres) => Math.abs(metres) < 2),
        ),
      ),
  );
});
