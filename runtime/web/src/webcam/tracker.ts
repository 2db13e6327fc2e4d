// The page's end of a tracker's worker. One picture is in hand at a time, so a slow machine tracks less often and
// nothing piles up.
import type { Answer } from "./solution";
import type { Picture } from "./viewfinder";

export interface TrackerListener<Found> {
  ready?(): void;
  found(found: Found): void;
  failed(failure: string): void;
}

export class Tracker<Request, Found extends object> {
  isBusy = true;
  private readonly worker: Worker;

  constructor(script: string, listener: TrackerListener<Found>, signal: AbortSignal) {
    this.worker = new Worker(script);
    const handleAnswer = ({ data: answer }: MessageEvent<Answer<Found>>): void => {
      this.isBusy = false;
      if (answer === "ready") listener.ready?.();
      else if ("failure" in answer) listener.failed(String(answer.failure));
      else listener.found(answer);
    };
    this.worker.addEventListener("message", handleAnswer, { signal });
    this.worker.addEventListener("error", ({ message }) => listener.failed(message), { signal });
    signal.addEventListener("abort", () => this.worker.terminate());
  }

  post(request: Request, transfer: Transferable[] = []): void {
    this.worker.postMessage(request, transfer);
  }

  track(copy: Promise<Picture>, requestOf: (picture: Picture) => Request): void {
    this.isBusy = true;
    copy.then((picture) => this.post(requestOf(picture), [picture])).catch(() => (this.isBusy = false));
  }
}
