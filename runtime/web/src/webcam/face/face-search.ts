// Where in a picture to look for the face. The detector sees only faces that fill a fair part of its view, so someone
// who stands back is found by looking closely at where the body's head is.
import type { Square } from "../viewfinder";

/** The model spends the first picture in a new square on losing what it followed in the old. */
const TRIES = 2;
/** A face that the body's head is elsewhere from, this many times running, is on a shirt or a poster. */
const DISAGREEMENTS = 3;
/** Unless that head is smaller than this beside it, and so is someone's who passes behind. */
const LEAST_HEAD_SIZE = 0.4;

export class FaceSearch {
  /** Where a head was last known to be. */
  private hint: Square | undefined;
  private square: Square | undefined;
  private face: Square | undefined;
  private misses = 0;
  private disagreements = 0;

  get isFollowing(): boolean {
    return this.face !== undefined;
  }

  /** The body's tracker has found a head. */
  handleHead(head: Square): void {
    const { face } = this;
    const isElsewhere = face && Math.hypot(head.x - face.x, head.y - face.y) > head.side / 2;
    this.disagreements = isElsewhere && head.side > LEAST_HEAD_SIZE * face.side ? this.disagreements + 1 : 0;
    if (this.disagreements >= DISAGREEMENTS) this.face = undefined;
    this.hint = head;
  }

  /** Where to look in the next picture. */
  pollSquare(whole: Square): Square {
    if (this.face && this.square) return this.square;
    const looksClosely = Math.floor(this.misses / TRIES) % 2 === 0;
    this.square = looksClosely && this.hint && this.hint.side < whole.side ? this.hint : whole;
    return this.square;
  }

  /** What came of that: a square round the face, with as much margin as a head's has. */
  handleFace(face: Square | undefined): void {
    this.face = face;
    this.hint = face ?? this.hint;
    this.misses = face ? 0 : this.misses + 1;
  }
}
