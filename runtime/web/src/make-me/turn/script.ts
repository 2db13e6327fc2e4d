// What is said during a turn, and when each picture is taken. It has no camera and no clock of its own.
import type { Seconds } from "../../clock";
import type { Flaw } from "./stance";

export const PICTURES = 12;

export interface Cue {
  kind: "move" | "hold" | "done";
  /** A few words, which fill the screen. */
  caption: string;
  speech: string;
}

function move(caption: string, speech: string): Cue {
  return { kind: "move", caption, speech };
}

export const STEP_BACK: Cue = move("Step back", "Step back until all of you is in view.");
const DONE: Cue = { kind: "done", caption: "All done", speech: "All done. Come back to the screen." };
const CORRECTIONS: Record<Flaw, Cue> = {
  nobody: STEP_BACK,
  feet: move("Show your feet", "Step back until your feet are in view, or tilt the camera down."),
  head: move("Show your head", "Step back until your head is in view, or tilt the camera up."),
  "arms down": move("Arms out a little", "Hold your arms a little out, like the letter A."),
  "arms up": move("Arms lower", "Lower your arms a little, like the letter A."),
};
const READY: Cue = { kind: "hold", caption: "Hold still", speech: "Good. Face the camera, and hold still." };
const HOLD: Cue = { kind: "hold", caption: "Hold still", speech: "Hold." };
const TURN: Cue = move("Turn a little", "Turn.");
/** By the pictures taken so far. Nobody can judge a twelfth of a turn, so each quarter is named. */
const TURNS: Partial<Record<number, Cue>> = {
  1: move("Turn a little left", "Turn a small step to your left, feet and all."),
  3: move("Turn side on", "Turn side on to the camera."),
  6: move("Turn your back", "Turn your back to the camera."),
  9: move("Turn side on", "Turn side on again."),
  11: move("One last turn", "One last small turn."),
};

/** A tracker's verdict flickers, and someone who is walking passes through several. */
const BELIEVED_AFTER: Seconds = 1;
/** Not everyone can hold their arms so, or has two. */
const ARMS_PATIENCE: Seconds = 10;
const COUNTDOWN: Seconds = 10;
const SPEECH_PER_LETTER: Seconds = 0.06;
/** These three are from the end of the words. */
const SHORTEST_TURN: Seconds = 1.4;
const LONGEST_TURN: Seconds = 5;
const LONGEST_HOLD: Seconds = 3;
const STILL_FOR: Seconds = 0.6;

/** Brings someone into view. */
export class Placing {
  cue = STEP_BACK;
  isDone = false;
  private latest: { flaw: Flaw | undefined; since: Seconds } | undefined;
  private wholeSince: Seconds | undefined;
  private startsAt: Seconds | undefined;

  get isCounting(): boolean {
    return this.startsAt !== undefined;
  }

  handleStance(now: Seconds, flaw: Flaw | undefined): void {
    if (this.isCounting) return;
    const isWhole = flaw === undefined || flaw === "arms down" || flaw === "arms up";
    this.wholeSince = isWhole ? (this.wholeSince ?? now) : undefined;
    if (!this.latest || this.latest.flaw !== flaw) this.latest = { flaw, since: now };
    const isBelieved = now - this.latest.since >= BELIEVED_AFTER;
    if (isBelieved && flaw) this.cue = CORRECTIONS[flaw];
    this.isDone = (isBelieved && !flaw) || now - (this.wholeSince ?? now) >= ARMS_PATIENCE;
  }

  /** For when the stance cannot be checked. It is called from then on. */
  countDown(now: Seconds): void {
    this.startsAt ??= now + COUNTDOWN;
    const speech = "Step back until all of you is in view, and hold your arms a little out. We start in ten seconds.";
    this.cue = move(`Step back: ${Math.max(1, Math.ceil(this.startsAt - now))}`, speech);
    this.isDone = now >= this.startsAt;
  }
}

/** Takes them round. The limits on its waiting are for a picture that never rests, or a move too small to see. */
export class Turning {
  cue = READY;
  taken = 0;
  private hasMoved = false;
  private lastMove: Seconds;

  constructor(private cuedAt: Seconds) {
    this.lastMove = cuedAt;
  }

  /** Returns whether to take this picture. */
  handlePicture(now: Seconds, isMoving: boolean): boolean {
    if (this.taken === PICTURES) return false;
    if (isMoving) {
      this.hasMoved = true;
      this.lastMove = now;
    }
    const waited = now - this.cuedAt - SPEECH_PER_LETTER * this.cue.speech.length;
    if (this.cue.kind === "move") {
      if (waited >= (this.hasMoved ? SHORTEST_TURN : LONGEST_TURN)) this.give(now, HOLD);
      return false;
    }
    if (Math.min(waited, now - this.lastMove) < STILL_FOR && waited < LONGEST_HOLD) return false;
    this.taken++;
    this.give(now, this.taken === PICTURES ? DONE : (TURNS[this.taken] ?? TURN));
    return true;
  }

  private give(now: Seconds, cue: Cue): void {
    this.cue = cue;
    this.cuedAt = now;
    this.hasMoved = false;
  }
}
