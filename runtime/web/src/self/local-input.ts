// How a person steers themselves from their own view: by keys, touch and sticks, and with a headset.
import type { Vector3 } from "three";
import type { Rigid } from "../body/math";
import type { Pose } from "../body/pose";
import type { Seconds } from "../clock";

/** One frame's worth, in the person's own space. */
export interface LocalInput {
  time: Seconds;
  /** Where walking and turning have carried the real floor that they stand on. */
  personFromPlayArea: Rigid;
  /** Of that walking. */
  velocity: Vector3;
  headset?: Headset;
}

/** Rotations are from the T-pose, as bones' are. */
export interface Headset {
  /** Between the eyes. */
  eyes: Rigid;
  /** Left and right. */
  hands: (TrackedHand | undefined)[];
}

export interface TrackedHand {
  wrist: Rigid;
  /**
   * From the thumb to the little finger. A controller tells only how curled each is, from 0 to 1; a hand tracker
   * tells the way that each finger's three bones point, in the wrist's space.
   */
  fingers: { curls: number[] } | { directions: Vector3[][] };
}

/** What a camera makes of the person. */
export interface Tracked {
  /** In the play area, and on its floor. */
  pose: Pose;
  /** Whether the camera still sees them. */
  isPresent: boolean;
  hasLegs: boolean;
}

export function carryHeadset(outerFromInner: Rigid, { eyes, hands }: Headset): Headset {
  return {
    eyes: outerFromInner.times(eyes),
    hands: hands.map((hand) => hand && { ...hand, wrist: outerFromInner.times(hand.wrist) }),
  };
}
