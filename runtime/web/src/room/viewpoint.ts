// How the person at this page sees and hears the others, and so whom the others look at.
import { Vector3 } from "three";
import { ActiveSpeaker } from "../animation/active-speaker";
import type { AnimatedFigure } from "../animation/animated-figure";
import { Rigid } from "../body/math";
import type { Seconds } from "../clock";
import type { Tiles } from "../conversation/tiles";
import { GLANCE_LINGER, GLANCE_PATIENCE } from "../generated/constants/animation";
import { FACE_RANGE } from "../generated/constants/morph";

export class Viewpoint {
  /** The head that hears, which faces +Z. */
  readonly listener = new Rigid();
  /** The room view's. */
  readonly camera = new Vector3();
  /** The viewer wants nothing made up. */
  isTrackedOnly = false;
  /** Otherwise poses are shown exactly as they were sent. */
  appliesLimits = true;
  marksCorrections = false;
  private readonly speaker = new ActiveSpeaker<AnimatedFigure>(GLANCE_PATIENCE, GLANCE_LINGER);
  private readonly speakers: AnimatedFigure[] = [];

  constructor(
    readonly tiles: Tiles<AnimatedFigure>,
    private readonly own: AnimatedFigure,
  ) {}

  /** `everyone` includes the viewer. */
  handleSpeakers(now: Seconds, everyone: readonly AnimatedFigure[]): void {
    this.speakers.length = 0;
    for (const figure of everyone) if (figure.isSpeaking) this.speakers.push(figure);
    this.speaker.handleSpeakers(now, this.speakers);
    this.own.input.role = this.speaker.roleOf(this.own);
    this.own.input.isTrackedOnly = this.isTrackedOnly;
  }

  /** Tells someone else's face its part, and returns what it looks at: another speaker, or else the viewer. */
  direct(figure: AnimatedFigure): Vector3 {
    const camera = this.tiles.tileOf(figure)?.camera.roomFromCamera.position;
    const isInRange = this.tiles.tiles.length === 0 && this.camera.distanceTo(figure.eyes.position) < FACE_RANGE;
    figure.input.isNear = camera !== undefined || isInRange;
    figure.input.role = this.speaker.roleOf(figure);
    figure.input.isTrackedOnly = this.isTrackedOnly;
    const speaker = this.speaker.current;
    return speaker && speaker !== figure && speaker !== this.own ? speaker.eyes.position : (camera ?? this.camera);
  }
}
