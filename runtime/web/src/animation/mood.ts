// A hint of a smile and a slight lift of the brows, which come and go. A face with neither looks stern.
import { ease } from "../body/math";
import type { Seconds } from "../clock";
import { MOOD_LAG, MOOD_TIME, RESTING_BROWS, RESTING_SMILE, SPEAKING_BROWS } from "../generated/constants/animation";
import type { Random } from "./random";

export class Mood {
  smile = 0;
  brows = 0;
  private smileGoal = 0;
  /** The share of the most that the brows may rise. */
  private browGoal = 0;
  private timeLeft: Seconds = 0;

  constructor(private readonly random: Random) {}

  advance(elapsed: Seconds, isSpeaking: boolean): void {
    this.timeLeft -= elapsed;
    if (this.timeLeft < 0) {
      this.timeLeft = this.random.between(MOOD_TIME);
      this.smileGoal = this.random.between(RESTING_SMILE);
      // Squared, so that they are seldom high.
      this.browGoal = this.random.unit() ** 2;
    }
    const share = ease(elapsed, MOOD_LAG);
    this.smile += (this.smileGoal - this.smile) * share;
    this.brows += (this.browGoal * (isSpeaking ? SPEAKING_BROWS : RESTING_BROWS) - this.brows) * share;
  }
}
