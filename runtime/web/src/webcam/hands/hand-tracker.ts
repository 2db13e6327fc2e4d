// The hands' tracker, which is fetched when it is first due. If it fails, the face and the body go on without it.
import { clockNow, type Seconds } from "../../clock";
import type { FoundHands, HandRequest } from "../hand-worker";
import { Tracker } from "../tracker";
import type { FoundBody } from "../tracker-worker";
import type { Picture, Square } from "../viewfinder";
import { HandPacer } from "./hand-pacer";
import type { SeenHand } from "./landmarks";
import { type BySide, HandSides } from "./sides";

export class HandTracker {
  private readonly pacer = new HandPacer();
  private readonly sides = new HandSides();
  private readonly running = new AbortController();
  private tracker: Tracker<HandRequest, FoundHands> | undefined;
  private isReady = false;
  private reach: Square | undefined;

  constructor(
    private readonly handleHands: (hands: BySide<SeenHand>) => void,
    signal: AbortSignal,
  ) {
    signal.addEventListener("abort", () => this.running.abort());
  }

  /** Whether it has a picture in hand. */
  get isTracking(): boolean {
    return this.isReady && this.tracker?.isBusy === true;
  }

  handleFace(took: Seconds): void {
    this.pacer.handleFace(took);
  }

  handleBody({ arms }: FoundBody): void {
    this.pacer.handleBody(arms?.showsHands ?? false);
    this.sides.handleWrists(arms?.wrists ?? []);
    this.reach = arms?.reach;
  }

  /** Returns whether it took the picture. */
  handlePicture(now: Seconds, copy: () => Promise<Picture>): boolean {
    if (this.running.signal.aborted || !this.pacer.isDue(now)) return false;
    this.tracker ??= this.start();
    if (this.tracker.isBusy) return false;
    this.tracker.track(copy(), (picture) => ({ picture, reach: this.reach }));
    return true;
  }

  private start(): Tracker<HandRequest, FoundHands> {
    const ready = (): void => void (this.isReady = true);
    const found = ({ hands }: FoundHands): void => {
      this.pacer.handleAnswer(clockNow(), hands.length > 0);
      if (!document.hidden) this.handleHands(this.sides.handleHands(hands));
    };
    const failed = (failure: string): void => {
      console.warn("The hands' tracker failed:", failure);
      this.isReady = false;
      this.running.abort();
    };
    return new Tracker("/app/hand-worker.js", { ready, found, failed }, this.running.signal);
  }
}
