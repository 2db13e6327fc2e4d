// The trackers of the face, the body and the hands, and which of the camera's pictures each is given.
import type { LandmarkList } from "@mediapipe/pose";
import { clockNow, type Seconds } from "../clock";
import { BodyPacer } from "./body-pacer";
import type { FaceRequest, FoundFace } from "./face-worker";
import { HandTracker } from "./hands/hand-tracker";
import type { SeenHand } from "./hands/landmarks";
import type { BySide } from "./hands/sides";
import { CaptureClock, framesOf } from "./pictures";
import { showsLimbs } from "./retarget";
import { Tracker } from "./tracker";
import type { FoundBody } from "./tracker-worker";
import type { Picture } from "./viewfinder";

export interface TrackersListener {
  handleFace(capturedAt: Seconds, found: FoundFace): void;
  handleBody(landmarks: LandmarkList | undefined): void;
  handleHands(hands: BySide<SeenHand>): void;
  handleFailure(failure: string): void;
}

/** With fewer, the body and the hands take turns, so that the face never has more than one of them beside it. */
const CORES_FOR_ALL = 6;

/** Nothing is tracked in a hidden tab. */
export class Trackers {
  private readonly clock = new CaptureClock();
  private readonly pacer = new BodyPacer();
  private readonly face: Tracker<FaceRequest, FoundFace>;
  private readonly hands: HandTracker;
  private body: Tracker<Picture, FoundBody> | undefined;
  /** Whether the face's worker reads the camera by itself, and so never waits for the page to finish a frame. */
  private isStreaming = false;
  private seesFace = false;
  private isHandsTurn = false;

  constructor(
    track: MediaStreamTrack,
    private readonly listener: TrackersListener,
    signal: AbortSignal,
  ) {
    const failed = (failure: string): void => listener.handleFailure(failure);
    const pauseIfHidden = (): void => this.face.post({ isPaused: document.hidden });
    const ready = (): void => {
      const frames = framesOf(track);
      this.isStreaming = frames !== undefined;
      pauseIfHidden();
      if (frames) this.face.post({ frames }, [frames]);
      // Only now, so that the face's model has had the connection to itself.
      this.body = new Tracker(
        "/app/tracker-worker.js",
        { found: (body) => this.handleBody(body), failed: (failure) => this.handleBodyFailure(failure) },
        signal,
      );
    };
    this.face = new Tracker("/app/face-worker.js", { ready, found: (face) => this.handleFace(face), failed }, signal);
    this.hands = new HandTracker((hands) => listener.handleHands(hands), signal);
    document.addEventListener("visibilitychange", pauseIfHidden, { signal });
  }

  handlePicture(stamp: Seconds, copy: () => Promise<Picture>): void {
    const { face, body, hands } = this;
    const now = clockNow();
    this.clock.handleStamp(now, stamp);
    if (document.hidden) return;
    if (!this.isStreaming && !face.isBusy) face.track(copy(), (picture) => ({ picture, stamp }));
    if (navigator.hardwareConcurrency >= CORES_FOR_ALL) {
      this.offerToBody(now, copy);
      hands.handlePicture(now, copy);
    } else if (!body?.isBusy && !hands.isTracking) {
      this.offerInTurn(now, copy);
    }
  }

  /** Returns whether it took the picture. */
  private offerToBody(now: Seconds, copy: () => Promise<Picture>): boolean {
    if (!this.body || this.body.isBusy || !this.pacer.pollDue(now)) return false;
    this.body.track(copy(), (picture) => picture);
    return true;
  }

  /** Either has the other's turn if that is not due. */
  private offerInTurn(now: Seconds, copy: () => Promise<Picture>): void {
    if (this.isHandsTurn && this.hands.handlePicture(now, copy)) this.isHandsTurn = false;
    else if (this.offerToBody(now, copy)) this.isHandsTurn = true;
    else this.hands.handlePicture(now, copy);
  }

  private handleFace(found: FoundFace): void {
    if (document.hidden) return;
    this.seesFace = found.regions !== 0;
    this.pacer.handleFace(found.took);
    this.hands.handleFace(found.took);
    this.listener.handleFace(this.clock.timeOf(clockNow(), found.stamp), found);
  }

  /** The face matters more, and goes on alone. */
  private handleBodyFailure(failure: string): void {
    console.warn("The body's tracker failed:", failure);
    this.body = undefined;
    this.hands.handleBody({});
    this.listener.handleBody(undefined);
  }

  private handleBody(found: FoundBody): void {
    if (document.hidden) return;
    const { landmarks, head } = found;
    this.hands.handleBody(found);
    const seesLimbs = landmarks !== undefined && showsLimbs(landmarks);
    if (head) this.face.post({ head });
    this.pacer.handleAnswer(clockNow(), { seesFace: this.seesFace, seesLimbs });
    // Of a head and shoulders, the face tells more, and more steadily.
    this.listener.handleBody(this.seesFace && !seesLimbs ? undefined : landmarks);
  }
}
