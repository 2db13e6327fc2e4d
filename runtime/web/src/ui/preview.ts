// The lobby's view of the chosen avatar, which waves once and can be turned round. With the camera on, it comes
// close and is a mirror; otherwise the self-view shows its face. It draws only when something has moved.
import { PerspectiveCamera, Scene } from "three";
import { AnimatedFigure } from "../animation/animated-figure";
import type { Avatar } from "../avatar/avatar";
import { SIDES } from "../body/bones";
import { neutralFace } from "../body/face";
import { clamp, minimumJerk, Rigid, turnDegrees, yaw } from "../body/math";
import type { Pose } from "../body/pose";
import { clockNow, type Seconds } from "../clock";
import { Figure } from "../render/figure";
import type { Screen } from "../render/screen";
import { standing } from "../self/ik/solver";
import { watchDrags } from "../self/pointers";
import type { Microphone } from "../voice/microphone";
import { LandmarkFollower } from "../webcam/landmark-follower";
import type { Webcam } from "../webcam/webcam";
import type { FaceSettings } from "./face-settings";
import { aimPreview, PREVIEW_FIELD } from "./preview-camera";
import { SelfView } from "./self-view";

const WAVE_DURATION: Seconds = 2.6;
/** Radians a pixel. */
const DRAG_TURN = 0.012;
const FIRST_TURN = -0.25;
/** Of an avatar that is shown from all sides. It goes round twice, once it has waved. */
const SPIN_DURATION: Seconds = 16;
const APPROACH_DURATION: Seconds = 0.7;
/** A smaller change of a weight is not worth a frame. */
const VISIBLE_CHANGE = 0.015;

export class Preview {
  private readonly scene = new Scene();
  private readonly camera = new PerspectiveCamera(28, 1, 0.1, 100);
  private readonly stopped = new AbortController();
  private readonly animated = new AnimatedFigure();
  private readonly selfView: SelfView;
  private readonly drawnFace = neutralFace();
  private isStale = true;
  private figure: Figure | undefined;
  private shownAt: Seconds = 0;
  private follower: LandmarkFollower | undefined;
  private turn = 0;
  /** From 0, for the whole body, to 1. */
  private closeness = 0;
  private lastFrame: Seconds | undefined;
  private frame = 0;
  private isSpinning = false;
  private isOutOfSight = false;

  constructor(
    private readonly screen: Screen,
    private readonly webcam: Webcam,
    private readonly microphone: Microphone,
    private readonly settings: FaceSettings,
  ) {
    this.selfView = new SelfView(screen, this.animated);
    this.animated.input.tracked = webcam.trackedFace;
    screen.onResize = () => {
      this.isOutOfSight = screen.canvas.clientWidth === 0;
      this.redraw();
    };
    const move = ({ x }: { x: number }): void => {
      this.isSpinning = false;
      this.turn += x * (this.isMirror ? -DRAG_TURN : DRAG_TURN);
      this.redraw();
    };
    watchDrags(screen.canvas, { move }, this.stopped.signal);
    for (const device of [webcam, microphone]) {
      device.addEventListener("change", () => this.redraw(), { signal: this.stopped.signal });
    }
  }

  private get isMirror(): boolean {
    return this.webcam.state === "on";
  }

  show(avatar: Avatar, { turns = false } = {}): void {
    if (this.stopped.signal.aborted) return;
    this.figure?.dispose();
    this.figure = new Figure(this.scene, avatar);
    // Make me gives the self-view another size, which would be heard of a frame too late.
    this.selfView.place.forget();
    this.follower = new LandmarkFollower(avatar.rig.skeleton);
    this.webcam.follower = this.follower;
    if (turns || this.isSpinning) this.turn = 0;
    this.isSpinning = turns && !prefersStillness();
    this.shownAt = prefersStillness() ? -WAVE_DURATION : clockNow();
    this.redraw();
  }

  stop(): void {
    this.stopped.abort();
    this.screen.onResize = undefined;
    this.selfView.hide();
    cancelAnimationFrame(this.frame);
  }

  private redraw(): void {
    this.isStale = true;
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(this.handleFrame);
  }

  private readonly handleFrame = (): void => {
    if (!this.figure || this.isOutOfSight) return;
    const now = clockNow();
    if (this.isSpinning) this.spin(now - this.shownAt - WAVE_DURATION);
    const elapsed = now - (this.lastFrame ?? now);
    const isMoving = this.isStale || now - this.shownAt < WAVE_DURATION || this.isMirror || this.closeness > 0;
    const step = prefersStillness() ? 1 : elapsed / APPROACH_DURATION;
    this.closeness = clamp(this.closeness + (this.isMirror ? step : -step), 0, 1);
    // Someone who has asked for less motion sees none until they try a device.
    const isAlive = !prefersStillness() || this.isMirror || this.microphone.state === "on";
    this.animate(now, this.figure, isAlive);
    const { face } = this.animated.animator;
    if (isMoving || face.some((weight, shape) => Math.abs(weight - this.drawnFace[shape]) > VISIBLE_CHANGE)) {
      this.drawnFace.set(face);
      this.draw();
    }
    const goesOn = isAlive || face.some((weight) => weight > 0);
    this.lastFrame = goesOn ? now : undefined;
    if (goesOn) this.frame = requestAnimationFrame(this.handleFrame);
  };

  private spin(time: Seconds): void {
    const share = clamp(time / SPIN_DURATION, 0, 1);
    // Slowest where it faces the guest.
    this.turn = 4 * Math.PI * share - 0.6 * Math.sin(4 * Math.PI * share);
    this.isSpinning = share < 1;
    this.isStale = true;
  }

  private animate(now: Seconds, figure: Figure, isAlive: boolean): void {
    const { skeleton } = figure.avatar.rig;
    const near = minimumJerk(this.closeness);
    aimPreview(this.camera, skeleton, figure.avatar.head, near);

    const { input } = this.animated;
    input.mouth = this.microphone.mouth;
    input.role = input.mouth ? "speaking" : "listening";
    input.isTrackedOnly = this.settings.isTrackedOnly || !isAlive;
    const tracked = this.isMirror ? this.follower?.pollTracked(now) : undefined;
    const pose = tracked?.pose ?? wave(standing(skeleton), Math.min(now - this.shownAt, WAVE_DURATION));
    const place = new Rigid(undefined, yaw(this.turn + FIRST_TURN * (1 - near)));
    this.animated.show(now, figure, pose, place, this.isMirror ? this.camera.position : undefined);
  }

  private draw(): void {
    this.isStale = false;
    this.screen.canvas.classList.toggle("mirrored", this.isMirror);
    this.screen.draw(this.scene, this.camera, PREVIEW_FIELD);
    // Its camera keeps up at once with an avatar that is being turned.
    if (this.isMirror) this.selfView.hide();
    else this.selfView.draw(Infinity, this.scene, [this.animated]);
  }
}

function prefersStillness(): boolean {
  return matchMedia("(prefers-reduced-motion: reduce)").matches;
}

function wave(pose: Pose, time: Seconds): Pose {
  const raised = minimumJerk(Math.min(time, WAVE_DURATION - time) / 0.6);
  const { upperArm, lowerArm } = SIDES[1];
  pose.rotations[upperArm].slerp(turnDegrees(0, 20, 25).multiply(turnDegrees(-80, 0, 0)), raised);
  pose.rotations[lowerArm].slerp(turnDegrees(0, 105 + 16 * Math.sin(10 * time), 0), raised);
  return pose;
}
