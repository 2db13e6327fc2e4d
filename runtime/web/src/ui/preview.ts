// The lobby's view of the chosen avatar, which waves once and can be turned round. It draws only while it moves.
import { PerspectiveCamera, Scene } from "three";
import type { Avatar } from "../avatar/avatar";
import { SIDES } from "../body/bones";
import { minimumJerk, Rigid, turnDegrees, yaw } from "../body/math";
import type { Pose } from "../body/pose";
import { clockNow, type Seconds } from "../clock";
import { Figure } from "../render/figure";
import type { Screen } from "../render/screen";
import { standing } from "../self/ik/solver";
import { watchDrags } from "../self/pointers";

const WAVE_DURATION: Seconds = 2.6;
/** Degrees across and up. */
const FIELD_OF_VIEW = [20, 28] as const;
/** Radians a pixel. */
const DRAG_TURN = 0.012;

export class Preview {
  private readonly scene = new Scene();
  private readonly camera = new PerspectiveCamera(28, 1, 0.1, 100);
  private readonly stopped = new AbortController();
  private figure: Figure | undefined;
  private shownAt: Seconds = 0;
  private turn = -0.25;
  private frame = 0;

  constructor(private readonly screen: Screen) {
    screen.onResize = () => this.redraw();
    const move = ({ x }: { x: number }): void => {
      this.turn += x * DRAG_TURN;
      this.redraw();
    };
    watchDrags(screen.canvas, { move }, this.stopped.signal);
  }

  show(avatar: Avatar): void {
    if (this.stopped.signal.aborted) return;
    this.figure?.dispose();
    this.figure = new Figure(this.scene, avatar);
    this.shownAt = matchMedia("(prefers-reduced-motion: reduce)").matches ? -WAVE_DURATION : clockNow();
    const height = avatar.rig.skeleton.eyeHeight();
    this.camera.position.set(0, 0.85 * height, 2.9 * height);
    this.camera.lookAt(0, 0.53 * height, 0);
    this.redraw();
  }

  stop(): void {
    this.stopped.abort();
    this.screen.onResize = undefined;
    cancelAnimationFrame(this.frame);
  }

  private redraw(): void {
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => {
      if (!this.figure) return;
      const time = Math.min(clockNow() - this.shownAt, WAVE_DURATION);
      this.figure.show(wave(standing(this.figure.avatar.rig.skeleton), time), new Rigid(undefined, yaw(this.turn)));
      this.screen.draw(this.scene, this.camera, FIELD_OF_VIEW);
      if (time < WAVE_DURATION) this.redraw();
    });
  }
}

function wave(pose: Pose, time: Seconds): Pose {
  const raised = minimumJerk(Math.min(time, WAVE_DURATION - time) / 0.6);
  const { upperArm, lowerArm } = SIDES[1];
  pose.rotations[upperArm].slerp(turnDegrees(0, 20, 25).multiply(turnDegrees(-80, 0, 0)), raised);
  pose.rotations[lowerArm].slerp(turnDegrees(0, 105 + 16 * Math.sin(10 * time), 0), raised);
  return pose;
}
