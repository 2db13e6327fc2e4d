// glTF files of a few squares on a head, as schemas/vectors/materials-1.json describes them.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { BONES, HEAD, HIPS, PARENTS } from "../../src/body/bones";
import { Skeleton } from "../../src/body/skeleton";

interface Square {
  material: object | number;
  unity?: object;
  x?: number;
  z?: number;
  halfWidth?: number;
  isReversed?: boolean;
  isInOtherScene?: boolean;
  attributes?: Record<string, number[][]>;
  target?: number[];
  weights?: number[];
}

export const STORED: { document: object; cases: { name: string; shows: string; squares: Square[] }[] } = JSON.parse(
  readFileSync(join(import.meta.dirname, "../../../../schemas/vectors/materials-1.json"), "utf8"),
);

const BLACK = { pbrMetallicRoughness: { baseColorFactor: [0, 0, 0, 1], metallicFactor: 0 } };

export function fileOf(squares: readonly Square[]): string {
  const skeleton = new Skeleton();
  const toFloor = skeleton.restPosition(HIPS).y;
  const onHead: Square[] = [...squares, { material: BLACK, z: -0.05 }];
  const all: (Square & { bone: number; up: number; halfHeight: number })[] = [
    ...onHead.map((square) => ({ ...square, bone: HEAD, up: 0.05, halfHeight: 0.1 })),
    { material: BLACK, bone: HIPS, up: -toFloor / 2, halfHeight: toFloor / 2 },
  ];
  const arrays: Float32Array[] = [];
  const add = (rows: number[][]): number =>
    arrays.push(new Float32Array([0, 1, 2, 3].flatMap((corner) => rows[corner % rows.length]))) - 1;
  const owners = all.filter(({ material }) => typeof material === "object");
  const meshes = all.map((square) => {
    const { material, bone, up, halfHeight, x = 0, z = 0, halfWidth = 0.1, target, weights } = square;
    // With no inverse bind matrices, each vertex is in its bone's space.
    const corners = (square.isReversed ? [1, -1] : [-1, 1]).flatMap((row) =>
      [-1, 1].map((column) => [x + column * halfWidth, up + row * halfHeight, 0.08 + z]),
    );
    const rows = { POSITION: corners, JOINTS_0: [[bone, 0, 0, 0]], WEIGHTS_0: [[1, 0, 0, 0]], ...square.attributes };
    const primitive = {
      mode: 5,
      material: typeof material === "number" ? material : owners.indexOf(square),
      attributes: Object.fromEntries(Object.entries(rows).map(([name, values]) => [name, add(values)])),
      targets: target && [{ POSITION: add([target]) }],
    };
    return { primitives: [primitive], weights };
  });
  const bones = BONES.map(({ name }, bone) => ({
    name,
    translation: skeleton.offsets[bone].toArray(),
    children: PARENTS.flatMap((parent, child) => (parent === bone ? [child] : [])),
  }));
  const shown = all.flatMap(({ isInOtherScene }, mesh) => (isInOtherScene ? [] : [bones.length + mesh]));
  return JSON.stringify({
    ...STORED.document,
    scenes: [{ nodes: [HIPS, ...shown] }],
    nodes: [...bones, ...meshes.map((_, mesh) => ({ mesh, skin: 0 }))],
    skins: [{ joints: [...BONES.keys()] }],
    meshes,
    materials: owners.map(({ material }) => material),
    extensions: { VRM: { materialProperties: owners.map(({ unity }) => unity) } },
    accessors: arrays.map(({ length }, bufferView) => ({
      bufferView,
      type: `VEC${length / 4}`,
      count: 4,
      componentType: 5126,
    })),
    bufferViews: arrays.map(({ byteLength }, buffer) => ({ buffer, byteLength })),
    buffers: arrays.map(({ buffer }) => ({ uri: `data:;base64,${Buffer.from(buffer).toString("base64")}` })),
  });
}
