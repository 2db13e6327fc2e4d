// A VRM 1.0 file of a few flat squares: green skin, blue eyes on the eye bones, and a red mouth.
import { BONES, HEAD, HIPS, PARENTS } from "../../src/body/bones";
import { Skeleton } from "../../src/body/skeleton";

const COLORS = { skin: [0, 0.5, 0, 1], iris: [0, 0, 0.5, 1], tongue: [0.5, 0, 0, 1] };
const BLINK = 0;
const AA = 1;

interface Square {
  material: keyof typeof COLORS;
  bone: number;
  /** From the bone. */
  middle: number[];
  half: number[];
  /** The target that lowers its bottom edge, and by how much. */
  drop?: { target: number; metres: number };
}

/** Its only expressions are `blink`, which shuts both eyes, and `aa`, which opens 1,000 mm² of mouth. */
export function puppetVrm(): string {
  const skeleton = new Skeleton();
  const eyes = ["leftEye", "rightEye"].map((name) => BONES.findIndex((bone) => bone.name === name));
  const squares: Square[] = [
    { material: "skin", bone: HIPS, middle: [0, 0, 0], half: [0.2, skeleton.restPosition(HIPS).y / 2] },
    { material: "skin", bone: HEAD, middle: [0, 0.05, 0.07], half: [0.08, 0.11] },
    { material: "tongue", bone: HEAD, middle: [0, 0, 0.08], half: [0.025, 0], drop: { target: AA, metres: 0.02 } },
    ...eyes.flatMap((bone): Square[] => [
      { material: "iris", bone, middle: [0, 0, 0.015], half: [0.01, 0.01] },
      {
        material: "skin",
        bone: HEAD,
        middle: [skeleton.offsets[bone].x, 0.08, 0.095],
        half: [0.02, 0],
        drop: { target: BLINK, metres: 0.03 },
      },
    ]),
  ];
  const arrays: (Float32Array | Uint8Array)[] = [];
  const accessors: object[] = [];
  const add = (type: string, array: Float32Array | Uint8Array): number => {
    const bufferView = arrays.push(array) - 1;
    return accessors.push({ bufferView, type, count: 4, componentType: array instanceof Uint8Array ? 5121 : 5126 }) - 1;
  };
  const corners = (value: (x: number, y: number) => number[]): number[] =>
    [-1, 1].flatMap((y) => [-1, 1].flatMap((x) => value(x, y)));
  // With no inverse bind matrices, each vertex is in its bone's space.
  const primitives = squares.map(({ material, bone, middle: [right, up, forward], half, drop }) => ({
    mode: 5,
    material: Object.keys(COLORS).indexOf(material),
    attributes: {
      POSITION: add("VEC3", new Float32Array(corners((x, y) => [right + x * half[0], up + y * half[1], forward]))),
      JOINTS_0: add("VEC4", new Uint8Array(corners(() => [bone, 0, 0, 0]))),
      WEIGHTS_0: add("VEC4", new Float32Array(corners(() => [1, 0, 0, 0]))),
    },
    targets: [BLINK, AA].map((target) => {
      const metres = drop?.target === target ? drop.metres : 0;
      return { POSITION: add("VEC3", new Float32Array(corners((_, y) => [0, Math.min(y, 0) * metres, 0]))) };
    }),
  }));
  const bones = BONES.map((_, bone) => ({
    translation: skeleton.offsets[bone].toArray(),
    children: PARENTS.flatMap((parent, child) => (parent === bone ? [child] : [])),
  }));
  const expression = (index: number): object => ({ morphTargetBinds: [{ node: BONES.length, index, weight: 1 }] });
  return JSON.stringify({
    asset: { version: "2.0" },
    nodes: [...bones, { mesh: 0, skin: 0 }],
    skins: [{ joints: [...BONES.keys()] }],
    meshes: [{ primitives }],
    materials: Object.entries(COLORS).map(([name, baseColorFactor]) => ({
      name,
      pbrMetallicRoughness: { baseColorFactor },
      extensions: { KHR_materials_unlit: {} },
    })),
    accessors,
    bufferViews: arrays.map(({ byteLength }, buffer) => ({ buffer, byteLength })),
    buffers: arrays.map(({ buffer }) => ({ uri: `data:;base64,${Buffer.from(buffer).toString("base64")}` })),
    extensions: {
      VRMC_vrm: {
        humanoid: { humanBones: Object.fromEntries(BONES.map(({ name }, node) => [name, { node }])) },
        expressions: { preset: { blink: expression(BLINK), aa: expression(AA) } },
        lookAt: { type: "bone" },
      },
    },
  });
}
