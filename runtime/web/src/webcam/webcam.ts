// The camera, and the worker that finds a body in its pictures. One picture is in hand at a time, so a slow machine
// tracks less often and nothing piles up.
import type { LandmarkList } from "@mediapipe/pose";
import { clockNow, type Seconds } from "../clock";
import { closeDevice, type DeviceState, openDevice } from "../device";
import { Problem } from "../problem";
import type { Answer } from "./tracker-worker";

const CONSTRAINTS: MediaTrackConstraints = { width: 640, height: 480, frameRate: 30, facingMode: "user" };
const STALLED_AFTER: Seconds = 3;

/** It fires `change` when its state changes, and when it finds or loses a body. */
export class Webcam extends EventTarget {
  state: DeviceState = "off";
  /** Why it is off, if it was wanted. */
  problem: Problem | undefined;
  seesSomeone = false;
  private parts: { stream: MediaStream; worker: Worker } | undefined;
  private isBusy = true;
  private lastPicture: Seconds = 0;
  private frameCallback = 0;

  constructor(
    private readonly video: HTMLVideoElement,
    private readonly handleLandmarks: (landmarks: LandmarkList | undefined) => void,
  ) {
    super();
    // A hidden tab is given no pictures, which is no fault of the camera's.
    document.addEventListener("visibilitychange", () => {
      this.lastPicture = clockNow();
      if (document.hidden) handleLandmarks(undefined);
    });
  }

  get isStalled(): boolean {
    return this.parts !== undefined && !document.hidden && clockNow() - this.lastPicture > STALLED_AFTER;
  }

  toggle(): void {
    if (this.state === "off") this.start().catch((error: unknown) => this.stop(Problem.of(error)));
    else this.stop();
  }

  stop(problem?: Problem): void {
    closeDevice(this.parts?.stream);
    this.parts?.worker.terminate();
    this.video.cancelVideoFrameCallback(this.frameCallback);
    this.parts = undefined;
    this.video.srcObject = null;
    this.seesSomeone = false;
    this.handleLandmarks(undefined);
    this.setState("off", problem);
  }

  private async start(): Promise<void> {
    this.setState("starting");
    const stream = await openDevice("camera", { video: CONSTRAINTS });
    if (this.state !== "starting" || this.parts) return closeDevice(stream);
    const worker = new Worker("/app/tracker-worker.js");
    worker.addEventListener("message", ({ data }: MessageEvent<Answer>) => this.handleAnswer(data));
    worker.addEventListener("error", ({ message }) => this.handleAnswer({ failure: message }));
    const lost = new Problem("The camera has stopped", "Plug it in, and turn it on again.");
    stream.getVideoTracks()[0].addEventListener("ended", () => this.stop(lost));
    this.parts = { stream, worker };
    this.isBusy = true;
    this.video.srcObject = stream;
    this.awaitPicture(worker);
  }

  private awaitPicture(worker: Worker): void {
    this.lastPicture = clockNow();
    this.frameCallback = this.video.requestVideoFrameCallback(() => {
      this.awaitPicture(worker);
      if (this.isBusy) return;
      this.isBusy = true;
      createImageBitmap(this.video).then(
        (picture) => worker.postMessage(picture, [picture]),
        () => (this.isBusy = false),
      );
    });
  }

  private handleAnswer(answer: Answer): void {
    this.isBusy = false;
    if (answer === "ready") return;
    if ("failure" in answer) {
      console.warn("The tracker failed:", answer.failure);
      const advice = "You can take part without it. Check your connection, or try a current Chrome, Edge or Firefox.";
      return this.stop(new Problem("The camera's tracker could not run", advice));
    }
    this.handleLandmarks(answer.landmarks);
    if (this.state === "on" && this.seesSomeone === Boolean(answer.landmarks)) return;
    this.seesSomeone = Boolean(answer.landmarks);
    this.setState("on");
  }

  private setState(state: DeviceState, problem?: Problem): void {
    this.state = state;
    this.problem = problem;
    this.dispatchEvent(new Event("change"));
  }
}
