// A hand as MediaPipe Hands gives it, and as our skeleton takes it.
import type { LandmarkList } from "@mediapipe/hands";
import { Quaternion, Vector3 } from "three";
import type { Side } from "../../body/bones";
import { aim } from "../../body/math";
import type { Skeleton } from "../../body/skeleton";

export const WRIST = 0;
/** From the thumb to the little finger, the first of its four landmarks, which run from the palm to the tip. */
export const FINGER_ROOTS = [1, 5, 9, 13, 17];
const [, INDEX, MIDDLE, , LITTLE] = FINGER_ROOTS;

export interface SeenHand {
  /** In metres from the hand's middle, with the picture's axes. */
  landmarks: LandmarkList;
  /** The same, in the picture's pixels. */
  places: { x: number; y: number }[];
  /** How sure the model is that it is the person's left hand, from 0 to 1. */
  leftness: number;
}

export interface HandShape {
  /** From the T-pose, for someone who faces the camera. */
  turn: Quaternion;
  /** The way that each finger's three bones point, in the wrist's space. */
  directions: Vector3[][];
}

/** Only directions are used, so the avatar keeps its own proportions. */
export function shapeOf(skeleton: Skeleton, side: Side, { landmarks, leftness }: SeenHand): HandShape {
  // One hand looks like the other turned inside out, so a model that mistakes the side has the depths backward.
  const toward = leftness > 0.5 === (side.name === "left") ? -1 : 1;
  const points = landmarks.map(({ x, y, z }) => new Vector3(x, -y, toward * z));
  const between = (from: number, to: number): Vector3 => points[to].clone().sub(points[from]);
  const [, index, middle, , little] = side.fingers.map(([knuckle]) => skeleton.offsets[knuckle]);
  const turn = aim([middle, index.clone().sub(little)], [between(WRIST, MIDDLE), between(LITTLE, INDEX)]);
  const wristFromCamera = new Quaternion().copy(turn).invert();
  const directions = FINGER_ROOTS.map((root) =>
    [root, root + 1, root + 2].map((joint) => between(joint, joint + 1).applyQuaternion(wristFromCamera)),
  );
  return { turn, directions };
}
