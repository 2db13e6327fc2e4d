// The camera, as a source of a face, a head, a body and hands. No picture goes anywhere but to this page's own workers.
import type { LandmarkList } from "@mediapipe/pose";
import { TrackedFace } from "../body/face";
import { clockNow, type Seconds } from "../clock";
import { closeDevice, type DeviceState, openDevice } from "../device";
import { Problem } from "../problem";
import type { FoundFace } from "./face-worker";
import type { SeenHand } from "./hands/landmarks";
import type { BySide } from "./hands/sides";
import type { LandmarkFollower } from "./landmark-follower";
import { type HandlePicture, watchPictures } from "./pictures";
import { Trackers, type TrackersListener } from "./trackers";

const CONSTRAINTS: MediaTrackConstraints = { width: 640, height: 480, frameRate: 30, facingMode: "user" };
const STALLED_AFTER: Seconds = 3;
/** A camera that gives no more pictures must not leave a face frozen. */
const FACE_STALE_AFTER_MS = 1500;

/** It fires `change` when its state changes or it finds or loses a face or a body, and `face` for each new face. */
export class Webcam extends EventTarget implements TrackersListener {
  state: DeviceState = "off";
  /** Why it is off, if it was wanted. */
  problem: Problem | undefined;
  seesFace = false;
  seesBody = false;
  /** Cleared while no face is seen. */
  readonly trackedFace = new TrackedFace();
  /** When the picture that `trackedFace` comes from was taken. */
  faceCapturedAt: Seconds = -Infinity;
  /** Of whichever avatar is to move. */
  follower: LandmarkFollower | undefined;
  private running: AbortController | undefined;
  private lastPicture: Seconds = 0;
  private staleTimer = 0;

  constructor(readonly video: HTMLVideoElement) {
    super();
    // A hidden tab tracks nothing, which is no fault of the camera's.
    document.addEventListener("visibilitychange", () => {
      this.lastPicture = clockNow();
      if (document.hidden) this.forget();
    });
  }

  get isStalled(): boolean {
    return this.running !== undefined && !document.hidden && clockNow() - this.lastPicture > STALLED_AFTER;
  }

  toggle(): void {
    if (this.state === "off") this.start().catch((error: unknown) => this.stop(Problem.of(error)));
    else this.stop();
  }

  stop(problem?: Problem): void {
    this.running?.abort();
    this.running = undefined;
    this.video.srcObject = null;
    this.forget();
    this.setState("off", problem);
  }

  handleFace(capturedAt: Seconds, { face, regions, head }: FoundFace): void {
    this.trackedFace.face.set(face);
    this.trackedFace.regions = regions;
    this.faceCapturedAt = capturedAt;
    this.follower?.handleHead(clockNow(), head);
    clearTimeout(this.staleTimer);
    this.staleTimer = window.setTimeout(() => this.forget(), FACE_STALE_AFTER_MS);
    this.dispatchEvent(new Event("face"));
    if (this.state === "on" && this.seesFace === (regions !== 0)) return;
    this.seesFace = regions !== 0;
    this.setState("on");
  }

  handleBody(landmarks: LandmarkList | undefined): void {
    this.follower?.handleLandmarks(clockNow(), landmarks);
    if (this.seesBody === Boolean(landmarks)) return;
    this.seesBody = Boolean(landmarks);
    this.setState(this.state);
  }

  handleHands(hands: BySide<SeenHand>): void {
    this.follower?.handleHands(clockNow(), hands);
  }

  handleFailure(failure: string): void {
    console.warn("The tracker failed:", failure);
    const advice = "You can take part without it. Check your connection, or try a current Chrome, Edge or Firefox.";
    this.stop(new Problem("The camera's tracker could not run", advice));
  }

  private async start(): Promise<void> {
    this.setState("starting");
    const stream = await openDevice("camera", { video: CONSTRAINTS });
    if (this.state !== "starting" || this.running) return closeDevice(stream);
    this.running = new AbortController();
    const { signal } = this.running;
    signal.addEventListener("abort", () => closeDevice(stream));
    const [track] = stream.getVideoTracks();
    const lost = new Problem("The camera has stopped", "Plug it in, and turn it on again.");
    track.addEventListener("ended", () => this.stop(lost), { signal });
    this.video.srcObject = stream;
    this.lastPicture = clockNow();
    const trackers = new Trackers(track, this, signal);
    const handlePicture: HandlePicture = (stamp, copy) => {
      this.lastPicture = clockNow();
      trackers.handlePicture(stamp, copy);
    };
    watchPictures(track, this.video, handlePicture, signal);
  }

  private forget(): void {
    clearTimeout(this.staleTimer);
    this.trackedFace.clear();
    this.faceCapturedAt = clockNow();
    this.follower?.handleHead(clockNow(), undefined);
    this.follower?.handleLandmarks(clockNow(), undefined);
    this.dispatchEvent(new Event("face"));
    if (!this.seesFace && !this.seesBody) return;
    this.seesFace = false;
    this.seesBody = false;
    this.setState(this.state);
  }

  private setState(state: DeviceState, problem?: Problem): void {
    this.state = state;
    this.problem = problem;
    this.dispatchEvent(new Event("change"));
  }
}
