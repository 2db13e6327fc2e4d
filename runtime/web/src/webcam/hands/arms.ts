// What the body's landmarks tell the hands' tracker.
import type { NormalizedLandmarkList } from "@mediapipe/pose";
import type { Square } from "../viewfinder";
import type { BySide, Place } from "./sides";

/** In the picture's pixels. */
export interface Arms {
  /** Whether any part of a hand is in view. */
  showsHands: boolean;
  wrists: BySide<Place>;
  /** Where the hands can be. */
  reach: Square;
}

const SHOULDERS = [11, 12];
const WRISTS = [15, 16];
/** The wrists, and three rough points on each hand. */
const HANDS = [15, 16, 17, 18, 19, 20, 21, 22];
const LEAST_VISIBILITY = 0.5;
/** In widths of the shoulders: the least side of the square, and the room that it leaves round the hands. */
const LEAST_REACH = 3;
const MARGIN = 0.7;

/** `landmarks` are in `square`. */
export function armsOf(landmarks: NormalizedLandmarkList, square: Square): Arms {
  const isSeen = (mark: number): boolean => (landmarks[mark].visibility ?? 0) > LEAST_VISIBILITY;
  const placeOf = (mark: number): Place => ({
    x: square.x + (landmarks[mark].x - 0.5) * square.side,
    y: square.y + (landmarks[mark].y - 0.5) * square.side,
  });
  const [left, right] = SHOULDERS.map(placeOf);
  const width = Math.hypot(left.x - right.x, left.y - right.y);
  const x = (left.x + right.x) / 2;
  const y = (left.y + right.y) / 2;
  const seen = HANDS.filter(isSeen).map(placeOf);
  const needed = seen.map((place) => 2 * (Math.max(Math.abs(place.x - x), Math.abs(place.y - y)) + MARGIN * width));
  return {
    showsHands: seen.length > 0,
    wrists: WRISTS.map((mark) => (isSeen(mark) ? placeOf(mark) : undefined)),
    reach: { x, y, side: Math.max(LEAST_REACH * width, ...needed) },
  };
}
