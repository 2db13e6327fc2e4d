// Whether someone stands as a turn needs: whole in view, with their arms in an A.
import type { LandmarkList } from "@mediapipe/pose";
import { LANDMARKS } from "../../webcam/retarget";
import type { FoundBody } from "../../webcam/tracker-worker";
import { HEAD_MARGIN } from "../../webcam/viewfinder";

export type Flaw = "nobody" | "feet" | "head" | "arms down" | "arms up";

const LEFT_TOES = 31;
const FEET = [LANDMARKS.ankle, LANDMARKS.ankle + 1, LEFT_TOES, LEFT_TOES + 1];
/** The model guesses at what is out of the picture, and is then less sure than this. */
const LEAST_VISIBILITY = 0.6;
/** From the nose to the crown, in lengths from ear to ear. */
const CROWN = 1.1;
/** Radians from hanging straight down. */
const LEAST_SPREAD = 0.25;
const MOST_SPREAD = 1.1;

function spreadOf(landmarks: LandmarkList, side: number): number {
  const shoulder = landmarks[LANDMARKS.shoulder + side];
  const wrist = landmarks[LANDMARKS.wrist + side];
  // The model's y is down.
  return Math.atan2(Math.abs(wrist.x - shoulder.x), wrist.y - shoulder.y);
}

export function flawOfStance({ landmarks, head }: FoundBody): Flaw | undefined {
  if (!landmarks || !head) return "nobody";
  if (FEET.some((mark) => (landmarks[mark].visibility ?? 0) < LEAST_VISIBILITY)) return "feet";
  if (head.y < (CROWN * head.side) / HEAD_MARGIN) return "head";
  const spreads = [spreadOf(landmarks, 0), spreadOf(landmarks, 1)];
  if (Math.min(...spreads) < LEAST_SPREAD) return "arms down";
  return Math.max(...spreads) > MOST_SPREAD ? "arms up" : undefined;
}
