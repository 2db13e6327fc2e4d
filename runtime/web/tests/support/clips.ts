// Motion files for a native sender.
import { BODY_BONE_COUNT, type Bone, BONES, HIPS, PARENTS, perBone } from "../../src/body/bones";

const RATE = 30;
const SECONDS = 150;

/** Degrees about z, x and y, by the bone's name. */
export type Angles = Record<string, [number, number, number] | undefined>;

/** Slow and wide, with the whole body. */
export function swaying(time: number): Angles {
  const sway = Math.sin(0.7 * time);
  return {
    hips: [0, 0, 15 * sway],
    spine: [4 * sway, 5, 0],
    leftUpperArm: [-25 + 25 * sway, 0, 0],
    leftLowerArm: [0, 0, -30 - 15 * sway],
    rightUpperArm: [35 + 15 * sway, 0, 0],
    rightUpperLeg: [-6, -15 - 10 * sway, 0],
    rightLowerLeg: [0, 35 + 20 * sway, 0],
  };
}

export function bvhOf(angles: (time: number) => Angles, seconds = SECONDS): string {
  const order: Bone[] = [];
  const describe = (bone: Bone): string => {
    order.push(bone);
    const { name, offset } = BONES[bone];
    const children = perBone((child) => child, BODY_BONE_COUNT).filter((child) => PARENTS[child] === bone);
    const tip = `End Site\n{\nOFFSET ${(name.endsWith("Toes") ? [0, 0, 0.05] : offset.map((metres) => metres / 2)).join(" ")}\n}`;
    const channels = `${bone === HIPS ? "6 Xposition Yposition Zposition" : "3"} Zrotation Xrotation Yrotation`;
    const start = bone === HIPS ? `ROOT ${name}\n{\nOFFSET 0 0 0` : `JOINT ${name}\n{\nOFFSET ${offset.join(" ")}`;
    return `${start}\nCHANNELS ${channels}\n${children.map(describe).join("\n") || tip}\n}`;
  };
  const hierarchy = describe(HIPS);
  const frames = Array.from({ length: seconds * RATE }, (_, frame) => {
    const turns = angles(frame / RATE);
    return [...BONES[HIPS].offset, ...order.flatMap((bone) => turns[BONES[bone].name] ?? [0, 0, 0])].join(" ");
  });
  return `HIERARCHY\n${hierarchy}\nMOTION\nFrames: ${frames.length}\nFrame Time: ${1 / RATE}\n${frames.join("\n")}\n`;
}
