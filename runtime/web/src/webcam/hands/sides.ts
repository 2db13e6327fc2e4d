// Which of the hands in a picture is the person's left, and which their right. The model's own word flickers, and it
// may give both the same, so the body's wrists have a say too.
import { clamp } from "../../body/math";
import { FINGER_ROOTS, type SeenHand, WRIST } from "./landmarks";

/** In the picture's pixels. */
export interface Place {
  x: number;
  y: number;
}

/** Left and right. */
export type BySide<T> = (T | undefined)[];

/** A wrist is too far from a hand to vouch for it at this many lengths of its palm. */
const FURTHEST = 2.5;
/** What the body's wrist is worth, where the model's certainty is worth 1. */
const WRIST_WEIGHT = 1.2;
/** The same for the hand that a side had in the picture before. */
const MEMORY_WEIGHT = 0.6;
/** How much may speak against the side that a hand is given, when the other side is taken. */
const LEEWAY = 0.5;

function distance(from: Place, to: Place): number {
  return Math.hypot(to.x - from.x, to.y - from.y);
}

function nearness({ places }: SeenHand, wrist: Place | undefined): number {
  const palm = Math.max(...FINGER_ROOTS.map((root) => distance(places[WRIST], places[root])), 1);
  return wrist ? clamp(1 - distance(places[WRIST], wrist) / palm / FURTHEST, 0, 1) : 0;
}

export class HandSides {
  private wrists: BySide<Place> = [];
  private before: BySide<SeenHand> = [];

  /** Those that the body's tracker sees. */
  handleWrists(wrists: BySide<Place>): void {
    this.wrists = wrists;
  }

  /** Takes up to two. */
  handleHands(hands: SeenHand[]): BySide<SeenHand> {
    const [first, second = first] = hands.toSorted((a, b) => this.leftwardOf(b) - this.leftwardOf(a));
    // Of two, one may go to the side that it seems less like; but not if it is clearly the other found twice.
    const leeway = first === second ? 0 : LEEWAY;
    const left = first && this.leftwardOf(first) > -leeway ? first : undefined;
    const right = second && this.leftwardOf(second) <= leeway ? second : undefined;
    this.before = [left, right];
    return this.before;
  }

  /** Positive if it is more likely the left. */
  private leftwardOf(hand: SeenHand): number {
    const [left, right] = [0, 1].map(
      (side) =>
        WRIST_WEIGHT * nearness(hand, this.wrists[side]) +
        MEMORY_WEIGHT * nearness(hand, this.before[side]?.places[WRIST]),
    );
    return 2 * hand.leftness - 1 + left - right;
  }
}
