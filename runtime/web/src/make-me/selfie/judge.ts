// What to tell someone who is taking a selfie, and which picture to take.
import type { Seconds } from "../../clock";

/** Lengths are in the picture's shorter side, from its middle, with y up. Angles are radians. */
export interface Sitting {
  x: number;
  y: number;
  /** From the top of the forehead to the chin. */
  size: number;
  /** The picture's. */
  halfHeight: number;
  pitch: number;
  yaw: number;
  roll: number;
  /** Millimetres, of the narrower eye. */
  eyesOpen: number;
  /** Millimetres. */
  lipsApart: number;
}

export interface Glimpse {
  face?: Sitting;
}

export interface Verdict {
  advice: string;
  /** From 0 to 1. */
  steadiness: number;
  isTheOne: boolean;
}

const STEADY_FOR: Seconds = 1.5;
const SMALLEST = 0.24;
const LARGEST = 0.62;
const FURTHEST_OFF_MIDDLE = 0.18;
/** In sizes of the face, from its middle: the top of most hair, and a little of the neck. */
const HAIR = 0.95;
const NECK = 0.7;
const MOST_YAW = 0.2;
const MOST_ROLL = 0.2;
/** A laptop's camera is often well below the eyes. */
const MOST_PITCH = 0.4;
const MOST_LIPS_APART = 5;
/** In sizes of the face, since it came to rest. */
const MOST_DRIFT = 0.08;
/** Of the eyes' usual opening. Eyes differ too much for one figure to tell a blink. */
const BLINK = 0.85;

function flawOf({ x, y, size, halfHeight, pitch, yaw, roll, lipsApart }: Sitting): string | undefined {
  if (size < SMALLEST) return "Come closer";
  if (size > LARGEST) return "Move back a little";
  if (Math.hypot(x, y) > FURTHEST_OFF_MIDDLE) return "Bring your face into the oval";
  if (y + HAIR * size > halfHeight || y - NECK * size < -halfHeight) return "Move back a little";
  if (Math.abs(yaw) > MOST_YAW || Math.abs(pitch) > MOST_PITCH) return "Look straight at the camera";
  if (Math.abs(roll) > MOST_ROLL) return "Hold your head level";
  return lipsApart > MOST_LIPS_APART ? "Close your lips" : undefined;
}

export class SelfieJudge {
  private rest: { since: Seconds; face: Sitting; pictures: number; eyesOpenSum: number } | undefined;

  handleGlimpse(now: Seconds, { face }: Glimpse): Verdict {
    const flaw = face && flawOf(face);
    if (!face || flaw) {
      this.rest = undefined;
      return { advice: flaw ?? "Bring your face into the oval", steadiness: 0, isTheOne: false };
    }
    if (!this.rest || Math.hypot(face.x - this.rest.face.x, face.y - this.rest.face.y) > MOST_DRIFT * face.size) {
      this.rest = { since: now, face, pictures: 0, eyesOpenSum: 0 };
    }
    const { rest } = this;
    rest.pictures++;
    rest.eyesOpenSum += face.eyesOpen;
    const steadiness = Math.min((now - rest.since) / STEADY_FOR, 1);
    const isBlinking = face.eyesOpen < (BLINK * rest.eyesOpenSum) / rest.pictures;
    return { advice: "Hold still", steadiness, isTheOne: steadiness === 1 && !isBlinking };
  }
}
