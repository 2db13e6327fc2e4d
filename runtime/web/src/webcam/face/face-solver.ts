// From one picture's landmarks after another to ARKit's blendshapes and the head's motion. Nothing here is trained:
// each shape follows a few distances on the face, less what they are on this person's neutral face.
import { ALL_REGIONS, BLENDSHAPE_COUNT, neutralFace, TrackedFace } from "../../body/face";
import { clamp, ease, ramp } from "../../body/math";
import type { Seconds } from "../../clock";
import { Brows } from "./brows";
import type { Moment } from "./gauge";
import { Gaze } from "./gaze";
import { HeadFrame, LEVEL_PITCH } from "./head-frame";
import { type Head, HeadMotion, withPlay } from "./head-motion";
import type { Sighting } from "./landmarks";
import { Lids } from "./lids";
import { Mouth } from "./mouth";

/** No picture stands for more time than this, nor for less. */
const LONGEST_STEP: Seconds = 0.25;
const SHORTEST_STEP: Seconds = 0.001;
/** A face that is lost stays as it was for a moment, since it is often found again, and then relaxes. */
const HELD_FOR: Seconds = 0.2;
const RELAXING_LAG: Seconds = 0.1;
const GONE_AFTER: Seconds = 0.6;
/** Metres. A head that is suddenly this far from the last is another. */
const FURTHEST_STEP = 0.25;
/** Up to so many millimetres a pixel, a larger picture does not make the landmarks any better. */
const FINE_ENOUGH = 1.4;
const COARSEST = 2;
/** Radians from the camera, over which the landmarks come to be twice as noisy. */
const TURNED_RAMP = [0.35, 0.8];
/** Seconds in view. */
const FAMILIAR_RAMP = [1.5, 4];
/** A weight is left exactly as it is until it is this far out, so that a still face costs nothing to send. */
const PLAY = 0.015;

export class FaceSolver {
  readonly tracked = new TrackedFace();
  private readonly frame = new HeadFrame();
  private readonly motion = new HeadMotion();
  private readonly mouth = new Mouth();
  private readonly lids = new Lids();
  private readonly gaze = new Gaze();
  private readonly brows = new Brows();
  private readonly solved = neutralFace();
  private readonly moment: Moment = { elapsed: 0, pitch: 0, yaw: 0, coarseness: 1, familiarity: 0 };
  private readonly lastPosition = this.frame.position.clone();
  private lastTime: Seconds = -Infinity;
  private firstSeen: Seconds = 0;
  private lastSeen: Seconds = -Infinity;

  /** Nothing while no face is tracked. */
  get head(): Head | undefined {
    return this.tracked.regions ? this.motion.head : undefined;
  }

  /** `time` is when the picture was taken. */
  handleSighting(time: Seconds, sighting: Sighting | undefined): void {
    const { frame, moment, solved } = this;
    // A camera's clock may start again.
    if (time < this.lastTime) this.tracked.clear();
    moment.elapsed = clamp(time - this.lastTime, SHORTEST_STEP, LONGEST_STEP);
    this.lastTime = time;
    if (!sighting || !frame.handleSighting(sighting)) return this.relax(time - this.lastSeen);
    const hasJumped = frame.position.distanceTo(this.lastPosition) > FURTHEST_STEP;
    if (!this.tracked.regions || hasJumped) this.doubt(time);
    this.lastSeen = time;
    this.lastPosition.copy(frame.position);

    this.motion.handleFrame(moment.elapsed, frame);
    moment.pitch = frame.turn.x - LEVEL_PITCH;
    moment.yaw = frame.turn.y;
    const turned = ramp(TURNED_RAMP, Math.hypot(moment.pitch, moment.yaw));
    moment.coarseness = clamp(frame.millimetresAPixel / FINE_ENOUGH, 1, COARSEST) + turned;
    moment.familiarity = ramp(FAMILIAR_RAMP, time - this.firstSeen);
    this.mouth.handlePoints(moment, frame.points, solved);
    this.lids.handlePoints(moment, frame.points, sighting.eyeContrasts, solved);
    this.gaze.handlePoints(moment, frame.points, this.lids.clearness, solved);
    this.brows.handlePoints(moment, frame.points, solved);

    const { face } = this.tracked;
    for (let shape = 0; shape < BLENDSHAPE_COUNT; shape++) {
      const weight = solved[shape];
      face[shape] = weight === 0 || weight === 1 ? weight : withPlay(face[shape], weight, PLAY);
    }
    this.tracked.regions = ALL_REGIONS;
  }

  private relax(unseenFor: Seconds): void {
    if (unseenFor > GONE_AFTER) this.tracked.clear();
    if (unseenFor <= HELD_FOR) return;
    const kept = 1 - ease(this.moment.elapsed, RELAXING_LAG);
    for (let shape = 0; shape < BLENDSHAPE_COUNT; shape++) this.tracked.face[shape] *= kept;
  }

  /** Faces are never told apart, so whoever comes into view may be someone else. */
  private doubt(time: Seconds): void {
    this.firstSeen = time;
    this.motion.doubt();
    for (const { gauges } of [this.mouth, this.lids, this.gaze, this.brows]) {
      for (const gauge of gauges) gauge.doubt();
    }
  }
}
