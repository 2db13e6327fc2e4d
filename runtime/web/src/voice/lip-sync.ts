// One speaker's mouth, in time with what is heard of them.
import type { Seconds } from "../clock";
import { FRAME_DURATION, LIP_LEAD, MAX_LIP_DELAY, VISEME_COUNT } from "../generated/constants/voice";
import type { Mouth } from "./frame";
import { decibels, MouthEnvelope } from "./level";
import { VisemeClassifier } from "./visemes";

const HISTORY = MAX_LIP_DELAY + 1;

export class LipSync {
  private readonly envelope = new MouthEnvelope();
  private readonly classifier = new VisemeClassifier();
  private readonly recent: Mouth[] = Array.from({ length: HISTORY }, () => ({
    opening: 0,
    visemes: Array.from({ length: VISEME_COUNT }, () => 0),
  }));
  private newest = 0;

  /** Takes a frame that will be heard after `outputLatency`. Returns the mouth to show now, which it later reuses. */
  handleFrame(frame: Float32Array, outputLatency: Seconds): Mouth {
    this.newest = (this.newest + 1) % HISTORY;
    const mouth = this.recent[this.newest];
    mouth.opening = this.envelope.handleLevel(decibels(frame));
    this.classifier.handleFrame(frame, mouth.visemes);
    const delay = Math.max(Math.round((outputLatency - LIP_LEAD) / FRAME_DURATION), 0);
    return this.recent[(this.newest + HISTORY - Math.min(delay, MAX_LIP_DELAY)) % HISTORY];
  }
}
