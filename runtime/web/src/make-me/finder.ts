// One of MediaPipe's workers, asked about one picture at a time. Make me works without it, if less helpfully.
import { Tracker } from "../webcam/tracker";

export class Finder<Found extends object> {
  state: "loading" | "ready" | "failed" = "loading";
  private readonly tracker: Tracker<ImageBitmap, Found>;
  private answer: ((found: Found | undefined) => void) | undefined;

  constructor(script: string, signal: AbortSignal) {
    const giveUp = (): void => {
      this.state = "failed";
      this.answer?.(undefined);
    };
    const ready = (): void => void (this.state = "ready");
    this.tracker = new Tracker(script, { ready, found: (found) => this.answer?.(found), failed: giveUp }, signal);
    signal.addEventListener("abort", giveUp);
  }

  /** Nothing unless it is ready. */
  async look(source: HTMLCanvasElement | HTMLVideoElement): Promise<Found | undefined> {
    if (this.state !== "ready") return undefined;
    const picture = await createImageBitmap(source);
    if (this.state !== "ready") return void picture.close();
    this.tracker.post(picture, [picture]);
    return new Promise((resolve) => (this.answer = resolve));
  }
}
