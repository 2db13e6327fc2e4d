// Steering on a flat screen, by keys, dragging and touch.
import type { PerspectiveCamera, Vector2 } from "three";
import type { Seconds } from "../clock";
import { RUNNING_SPEED, WALKING_SPEED } from "../generated/constants/locomotion";
import type { FaceSettings } from "../ui/face-settings";
import { FlatCamera } from "./flat-camera";
import { Keys } from "./keys";
import { pastDeadZone } from "./locomotion";
import { TouchStick, watchDrags } from "./pointers";
import type { LocalParticipant } from "./local-participant";

/** Radians a pixel. */
const DRAG_TURN = 0.005;

export class FlatView {
  private isThirdPerson = true;
  private readonly keys = new Keys({
    KeyV: () => this.toggleView(),
    KeyF: () => this.settings.toggleFraming(),
    KeyH: () => this.self.goHome(),
  });
  private readonly stick: TouchStick;
  private readonly camera: FlatCamera;

  constructor(
    private readonly self: LocalParticipant,
    private readonly settings: FaceSettings,
    canvas: HTMLElement,
    pad: HTMLElement,
  ) {
    this.stick = new TouchStick(pad);
    this.camera = new FlatCamera(self.locomotion, innerWidth / innerHeight);
    const move = ({ x, y }: Vector2): void => {
      // Among the tiles, it would turn them round without their seeing it.
      if (!settings.framing.isConversation) this.camera.look({ x: x * DRAG_TURN, y: -y * DRAG_TURN });
    };
    watchDrags(canvas, { move });
  }

  toggleView(): void {
    if (this.settings.framing.isConversation) this.settings.leaveConversation();
    else this.isThirdPerson = !this.isThirdPerson;
  }

  steer(elapsed: Seconds): void {
    this.camera.followEyes(elapsed, this.self.eyes);
    const { turn } = this.keys;
    this.camera.turn(elapsed, turn);
    const push = this.keys.push.add(pastDeadZone(this.stick.push));
    if (push.lengthSq() > 0 || turn.lengthSq() > 0) this.settings.leaveConversation();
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
