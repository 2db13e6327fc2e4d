// Tells speech from the background, so that nothing is sent while the speaker is silent.

/**
 * Decibels: the least that counts as speech, how far over the background it must be, and the most that is ever
 * taken for background, so that a held note is not.
 */
const QUIETEST_SPEECH = -55;
const OVER_BACKGROUND = 9;
const LOUDEST_BACKGROUND = -45;
/** Decibels a frame by which the background is taken to rise. */
const BACKGROUND_RISE = 0.1;
/** Frames sent after the last loud one, which keeps the ends of words. */
const HANGOVER = 15;

export class Gate {
  private background = LOUDEST_BACKGROUND;
  private framesToSend = 0;

  /** Whether a frame of so many decibels is to be sent. */
  handleLevel(level: number, isMuted: boolean): boolean {
    const floor = Math.max(level, QUIETEST_SPEECH - OVER_BACKGROUND);
    this.background = Math.min(this.background + BACKGROUND_RISE, floor, LOUDEST_BACKGROUND);
    if (isMuted) this.framesToSend = 0;
    else if (level > this.background + OVER_BACKGROUND) this.framesToSend = HANGOVER;
    else this.framesToSend = Math.max(this.framesToSend - 1, 0);
    return this.framesToSend > 0;
  }
}
