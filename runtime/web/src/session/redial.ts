// When to dial: at once and often after a loss, and now and then to get from a WebSocket back to QUIC.
import type { Seconds } from "../clock";
import {
  EAGER_ATTEMPTS,
  EAGER_PAUSE,
  FIRST_UPGRADE,
  LAST_UPGRADE,
  PATIENT_PAUSE,
} from "../generated/constants/session";

export class RedialSchedule {
  due: Seconds = Infinity;
  private attempts = 0;
  private upgradeAfter = FIRST_UPGRADE;
  /** Never zero. */
  private random: number;

  constructor(seed: number) {
    this.random = seed | 1;
  }

  startAt(due: Seconds): void {
    this.due = due;
    this.attempts = 0;
  }

  stop(): void {
    this.due = Infinity;
  }

  /** Returns how many attempts came before this one, and schedules the next. */
  handleAttempt(now: Seconds): number {
    const pause = this.attempts < EAGER_ATTEMPTS ? EAGER_PAUSE : PATIENT_PAUSE;
    // Scattered, so that a whole room does not knock at once.
    this.due = now + pause * (0.75 + this.nextRandom() / 2);
    return this.attempts++;
  }

  upgradeLater(now: Seconds): void {
    this.due = now + this.upgradeAfter;
  }

  handleUpgradeAttempt(now: Seconds): void {
    this.upgradeAfter = Math.min(2 * this.upgradeAfter, LAST_UPGRADE);
    this.upgradeLater(now);
  }

  /** From 0 to 1, by Marsaglia's xorshift32. */
  private nextRandom(): number {
    this.random ^= this.random << 13;
    this.random ^= this.random >>> 17;
    this.random ^= this.random << 5;
    return (this.random >>> 0) / 0xffff_ffff;
  }
}
