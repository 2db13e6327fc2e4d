// Who has the floor.
import type { Seconds } from "../clock";
import type { Role } from "./gaze";

export class ActiveSpeaker<Id> {
  current: Id | undefined;
  private lastHeard: Seconds = 0;
  private challenger: Id | undefined;
  private challengerBegan: Seconds = 0;

  /** It takes `patience` of speaking, while its holder does not, to take it. They keep it for `linger` in silence. */
  constructor(
    private readonly patience: Seconds,
    private readonly linger: Seconds,
  ) {}

  roleOf(id: Id): Role {
    if (this.current === undefined) return "idle";
    return this.current === id ? "speaking" : "listening";
  }

  /** `speakers` are all who are being heard. */
  handleSpeakers(now: Seconds, speakers: readonly Id[]): void {
    if (this.current !== undefined && speakers.includes(this.current)) return this.give(now, this.current);
    if (now - this.lastHeard > this.linger) this.current = undefined;
    if (this.challenger === undefined || !speakers.includes(this.challenger)) {
      this.challenger = speakers.at(0);
      this.challengerBegan = now;
    }
    if (this.challenger !== undefined && now - this.challengerBegan >= this.patience) this.give(now, this.challenger);
  }

  private give(now: Seconds, id: Id): void {
    this.current = id;
    this.lastHeard = now;
    this.challenger = undefined;
  }
}
