// The lobby's view of the chosen avatar, which waves once and can be turned round. With the camera on, it comes
// close and is a mirror. It draws only while it moves.
import { PerspectiveCamera, Scene } from "three";
import type { Avatar } from "../avatar/avatar";
import { SIDES } from "../body/bones";
import { clamp, lerp, minimumJerk, Rigid, turnDegrees, yaw } from "../body/math";
import type { Pose } from "../body/pose";
import { clockNow, type Seconds } from "../clock";
import { Figure } from "../render/figure";
import type { Screen } from "../render/screen";
import { standing } from "../self/ik/solver";
import { watchDrags } from "../self/pointers";
import { LandmarkFollower } from "../webcam/landmark-follower";
import type { Webcam } from "../webcam/webcam";

const WAVE_DURATION: Seconds = 2.6;
/** Degrees across and up. */
const FIELD_OF_VIEW = [20, 28] as const;
/** Radians a pixel. */
const DRAG_TURN = 0.012;
const FIRST_TURN = -0.25;
/** In heights of the eyes: where the view is from, how far away, and what it looks at. */
const WHOLE_BODY = { height: 0.85, distance: 2.9, target: 0.53 };
const CLOSE_UP = { height: 1, distance: 0.72, target: 0.97 };
const APPROACH_DURATION: Seconds = 0.7;

export class Preview {
  private readonly scene = new Scene();
  private readonly camera = new PerspectiveCamera(28, 1, 0.1, 100);
  private readonly stopped = new AbortController();
  private figure: Figure | undefined;
  private shownAt: Seconds = 0;
  private follower: LandmarkFollower | undefined;
  private turn = 0;
  /** From 0, for the whole body, to 1. */
  private closeness = 0;
  private drawnAt: Seconds | undefined;
  private frame = 0;

  constructor(
    private readonly screen: Screen,
    private readonly webcam: Webcam,
  ) {
    screen.onResize = () => this.redraw();
    const move = ({ x }: { x: number }): void => {
      this.turn += x * (this.isMirror ? -DRAG_TURN : DRAG_TURN);
      this.redraw();
    };
    watchDrags(screen.canvas, { move }, this.stopped.signal);
    webcam.addEventListener("change", () => this.redraw(), { signal: this.stopped.signal });
  }

  private get isMirror(): boolean {
    return this.webcam.state === "on";
  }

  show(avatar: Avatar): void {
    if (this.stopped.signal.aborted) return;
    this.figure?.dispose();
    this.figure = new Figure(this.scene, avatar);
    this.follower = new LandmarkFollower(avatar.rig.skeleton);
    this.webcam.follower = this.follower;
    this.shownAt = prefersStillness() ? -WAVE_DURATION : clockNow();
    this.redraw();
  }

  stop(): void {
    this.stopped.abort();
    this.screen.onResize = undefined;
    cancelAnimationFrame(this.frame);
  }

  private redraw(): void {
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => this.draw(clockNow()));
  }

  private draw(now: Seconds): void {
    if (!this.figure) return;
    const { skeleton } = this.figure.avatar.rig;
    const step = prefersStillness() ? 1 : (now - (this.drawnAt ?? now)) / APPROACH_DURATION;
    this.closeness = clamp(this.closeness + (this.isMirror ? step : -step), 0, 1);
    const near = minimumJerk(this.closeness);
    const height = skeleton.eyeHeight();
    const between = (key: keyof typeof CLOSE_UP): number => height * lerp(WHOLE_BODY[key], CLOSE_UP[key], near);
    this.camera.position.set(0, between("height"), between("distance"));
    this.camera.lookAt(0, between("target"), 0);

    const time = Math.min(now - this.shownAt, WAVE_DURATION);
    const tracked = this.isMirror ? this.follower?.pollTracked(now) : undefined;
    const place = new Rigid(undefined, yaw(this.turn + FIRST_TURN * (1 - near)));
    this.figure.show(tracked?.pose ?? wave(standing(skeleton), time), place);
    this.screen.canvas.classList.toggle("mirrored", this.isMirror);
    this.screen.draw(this.scene, this.camera, FIELD_OF_VIEW);
    const isMoving = time < WAVE_DURATION || this.isMirror || this.closeness > 0;
    this.drawnAt = isMoving ? now : undefined;
    if (isMoving) this.redraw();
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
