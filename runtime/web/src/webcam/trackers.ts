// The face's tracker and the body's, and which of the camera's pictures each is given.
import type { LandmarkList } from "@mediapipe/pose";
import { clockNow, type Seconds } from "../clock";
import { BodyPacer } from "./body-pacer";
import type { FaceRequest, FoundFace } from "./face-worker";
import { showsLimbs } from "./retarget";
import { Tracker } from "./tracker";
import type { FoundBody } from "./tracker-worker";
import type { Picture, Square } from "./viewfinder";

/** With no face in view, one is looked for this often, which leaves the machine to the body. */
const SEARCH_INTERVAL: Seconds = 0.1;

export interface TrackersListener {
  handleFace(found: FoundFace): void;
  handleBody(landmarks: LandmarkList | undefined): void;
  handleFailure(failure: string): void;
}

export class Trackers {
  private readonly pacer = new BodyPacer();
  private readonly face: Tracker<FaceRequest, FoundFace>;
  private body: Tracker<Picture, FoundBody> | undefined;
  private head: Square | undefined;
  private seesFace = false;
  private lastLook: Seconds = -Infinity;

  constructor(
    private readonly listener: TrackersListener,
    signal: AbortSignal,
  ) {
    const failed = (failure: string): void => listener.handleFailure(failure);
    // The face's model has the connection to itself, and the body's comes after.
    const ready = (): void => {
      this.body = new Tracker("/app/tracker-worker.js", { found: (body) => this.handleBody(body), failed }, signal);
    };
    this.face = new Tracker("/app/face-worker.js", { ready, found: (face) => this.handleFace(face), failed }, signal);
  }

  handlePicture(capturedAt: Seconds, copy: () => Promise<Picture>): void {
    const { face, body, pacer, head } = this;
    const now = clockNow();
    pacer.handlePicture(face.isBusy);
    if (!face.isBusy && (this.seesFace || now - this.lastLook >= SEARCH_INTERVAL)) {
      face.track(copy(), (picture) => ({ picture, capturedAt, head }));
      this.head = undefined;
      this.lastLook = now;
    }
    if (body && !body.isBusy && pacer.pollDue(now)) body.track(copy(), (picture) => picture);
  }

  private handleFace(found: FoundFace): void {
    this.seesFace = found.regions !== 0;
    this.listener.handleFace(found);
  }

  private handleBody({ landmarks, head }: FoundBody): void {
    const seesLimbs = landmarks !== undefined && showsLimbs(landmarks);
    this.head = head;
    this.pacer.handleAnswer(clockNow(), { seesFace: this.seesFace, seesLimbs });
    // Of a head and shoulders, the face tells more, and more steadily.
    this.listener.handleBody(this.seesFace && !seesLimbs ? undefined : landmarks);
  }
}
