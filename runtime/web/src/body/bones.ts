// The 55 bones of the VRM 1.0 humanoid, numbered as in schemas/skeleton.json. Parents come before children.
import table from "../../../../schemas/skeleton.json";

export type Bone = number;

export const BONES = table.bones;
export const BONE_COUNT = BONES.length;
/** The trunk and limbs come first; the face and fingers follow. */
export const BODY_BONE_COUNT = 22;
export const HIPS: Bone = 0;
export const SPINE: Bone = 1;
export const CHEST: Bone = 2;
export const UPPER_CHEST: Bone = 3;
export const NECK: Bone = 4;
export const HEAD: Bone = 5;
export const JAW: Bone = BONES.findIndex(({ name }) => name === "jaw");
/** -1 for the hips. */
export const PARENTS: readonly Bone[] = BONES.map(({ parent }) => BONES.findIndex(({ name }) => name === parent));

export interface Side {
  name: "left" | "right";
  /** Of x on this side of the body. */
  sign: number;
  shoulder: Bone;
  upperArm: Bone;
  lowerArm: Bone;
  hand: Bone;
  upperLeg: Bone;
  lowerLeg: Bone;
  foot: Bone;
  toes: Bone;
  eye: Bone;
  /** From the thumb to the little finger, each from the palm outward. */
  fingers: Bone[][];
}

export const SIDES: readonly Side[] = (["left", "right"] as const).map((name) => {
  const named = (part: string): Bone => BONES.findIndex((row) => row.name === name + part);
  return {
    name,
    sign: name === "left" ? 1 : -1,
    shoulder: named("Shoulder"),
    upperArm: named("UpperArm"),
    lowerArm: named("LowerArm"),
    hand: named("Hand"),
    upperLeg: named("UpperLeg"),
    lowerLeg: named("LowerLeg"),
    foot: named("Foot"),
    toes: named("Toes"),
    eye: named("Eye"),
    fingers: [0, 3, 6, 9, 12].map((first) => [0, 1, 2].map((joint) => named("ThumbMetacarpal") + first + joint)),
  };
});

export function perBone<T>(value: (bone: Bone) => T, count = BONE_COUNT): T[] {
  return Array.from({ length: count }, (_, bone) => value(bone));
}

/** Whether `bone` is `ancestor` or hangs from it. */
export function isUnder(bone: Bone, ancestor: Bone): boolean {
  return bone === ancestor || (bone > HIPS && isUnder(PARENTS[bone], ancestor));
}
