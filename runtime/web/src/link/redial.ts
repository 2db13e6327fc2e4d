// When to dial: at once and often after a loss, and now and then to get from a WebSocket back to WebTransport.
import { Problem } from "../problem";
import type { RoomApi } from "./api";
import { dial } from "./dial";
import type { Session, Transport } from "./session";

/** Seconds between attempts: the first for so many attempts, and then the second. */
const EAGER_PAUSE = 0.4;
const EAGER_ATTEMPTS = 25;
const PATIENT_PAUSE = 2;
/** Attempts overlap, since one that began during an outage may wait seconds before it tries again. */
const MOST_AT_ONCE = 4;
const FIRST_UPGRADE = 10;
const LAST_UPGRADE = 300;

export class Redial {
  private timer: ReturnType<typeof setTimeout> | undefined;
  private underWay = 0;
  private upgradeAfter = FIRST_UPGRADE;

  constructor(
    private readonly api: RoomApi,
    private readonly handleSession: (session: Session) => void,
    private readonly handleFailure: (problem: Problem) => void,
  ) {}

  /** Dials until it is stopped. Where UDP was blocked, it does not wait on that again. */
  comeBack(last: Transport, attempt = 0): void {
    if (this.underWay < MOST_AT_ONCE) {
      this.underWay++;
      void dial(this.api, attempt, last === "WebSocket" && attempt % 4 < 3 ? last : undefined)
        .then(this.handleSession, (error: unknown) => this.handleFailure(Problem.of(error)))
        .finally(() => this.underWay--);
    }
    // Scattered, so that a whole room does not knock at once.
    const pause = (attempt < EAGER_ATTEMPTS ? EAGER_PAUSE : PATIENT_PAUSE) * (0.75 + Math.random() / 2);
    this.after(pause, () => this.comeBack(last, attempt + 1));
  }

  upgradeLater(): void {
    this.after(this.upgradeAfter, () => {
      this.upgradeAfter = Math.min(2 * this.upgradeAfter, LAST_UPGRADE);
      this.upgradeLater();
      dial(this.api, 0, "WebTransport").then(this.handleSession, () => undefined);
    });
  }

  stop(): void {
    clearTimeout(this.timer);
  }

  private after(seconds: number, act: () => void): void {
    this.stop();
    this.timer = setTimeout(act, seconds * 1000);
  }
}
