// Steering on a flat screen, by keys, dragging and touch.
import type { PerspectiveCamera } from "three";
import type { Seconds } from "../clock";
import { RUNNING_SPEED, WALKING_SPEED } from "../generated/constants/locomotion";
import { FlatCamera } from "./flat-camera";
import { Keys } from "./keys";
import { pastDeadZone } from "./locomotion";
import { TouchStick, watchDrags } from "./pointers";
import type { LocalParticipant } from "./local-participant";

/** Radians a pixel. */
const DRAG_TURN = 0.005;

export class FlatView {
  private isThirdPerson = true;
  private readonly keys = new Keys({ KeyV: () => this.toggleView(), KeyH: () => this.self.goHome() });
  private readonly stick: TouchStick;
  private readonly camera: FlatCamera;

  constructor(
    private readonly self: LocalParticipant,
    canvas: HTMLElement,
    pad: HTMLElement,
  ) {
    this.stick = new TouchStick(pad);
    this.camera = new FlatCamera(self.locomotion, innerWidth / innerHeight);
    watchDrags(canvas, { move: ({ x, y }) => this.camera.look({ x: x * DRAG_TURN, y: -y * DRAG_TURN }) });
  }

  toggleView(): void {
    this.isThirdPerson = !this.isThirdPerson;
  }

  steer(elapsed: Seconds): void {
    this.camera.followEyes(elapsed, this.self.eyes);
    this.camera.turn(elapsed, this.keys.turn);
    const push = this.keys.push.add(pastDeadZone(this.stick.push));
    this.self.locomotion.walk(elapsed, push, this.keys.isRunning ? RUNNING_SPEED : WALKING_SPEED);
  }

  /** Returns whether the camera is in the avatar's head. */
  aim(camera: PerspectiveCamera): boolean {
    const { roomFromCamera, isFirstPerson } = this.camera.pose(this.isThirdPerson && this.self.sends, camera.aspect);
    camera.position.copy(roomFromCamera.position);
    camera.quaternion.copy(roomFromCamera.rotation);
    return isFirstPerson;
  }
}
