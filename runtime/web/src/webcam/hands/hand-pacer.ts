// When the hands are tracked: only while one is in view, and only with time that the face can spare.
import type { Seconds } from "../../clock";

/** A face that takes longer than this has no time to spare. The body gives way later, so the hands are first to go. */
const SPARING_FACE: Seconds = 0.03;
/** The share that each face has in the running mean of their times. */
const SMOOTHING = 0.1;
/** After a picture with no hand in it. */
const SEARCH_REST: Seconds = 0.3;

export class HandPacer {
  /** It starts slow, so that the machine must first show that it is not. */
  private faceTime: Seconds = 2 * SPARING_FACE;
  private bodyShowsHands = false;
  private isFollowing = false;
  private due: Seconds = -Infinity;

  handleFace(took: Seconds): void {
    this.faceTime += (took - this.faceTime) * SMOOTHING;
  }

  handleBody(showsHands: boolean): void {
    this.bodyShowsHands = showsHands;
  }

  /** Whether to track the hands in this picture, or to fetch their tracker if that is yet to be done. */
  isDue(now: Seconds): boolean {
    return (this.bodyShowsHands || this.isFollowing) && this.faceTime < SPARING_FACE && now >= this.due;
  }

  handleAnswer(now: Seconds, seesHands: boolean): void {
    // A hand that has just been lost has mostly only moved, and is looked for again at once.
    this.due = seesHands || this.isFollowing ? now : now + SEARCH_REST;
    this.isFollowing = seesHands;
  }
}
