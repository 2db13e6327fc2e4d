// Steering and the camera on a screen: over one's own shoulder, or through one's own eyes.
import { type PerspectiveCamera, Vector2, Vector3 } from "three";
import { clamp, heading, turnAbout, X, yaw } from "../body/math";
import type { Seconds } from "../clock";
import { Keys } from "./keys";
import { TouchStick, watchDrags } from "./pointers";
import { pastDeadZone, RUNNING, WALKING } from "./rover";
import type { Self } from "./self";

/** Radians a second by key, and radians a pixel by dragging. */
const KEY_TURN = new Vector2(2, 1.2);
const DRAG_TURN = 0.005;
const PITCHES = [-1.2, 0.9] as const;
/** From the eyes, in the view's space. On a tall screen there is no room to look past the shoulder, so it looks over. */
const BEHIND_WIDE = new Vector3(0.55, 0.15, 2.3);
const BEHIND_TALL = new Vector3(0.15, 0.5, 2.3);
const LOWEST_CAMERA = 0.3;

export class FlatView {
  isOwnView = false;
  private pitch = -0.2;
  private readonly keys = new Keys({ KeyV: () => this.toggleView(), KeyH: () => this.self.goHome() });
  private readonly stick: TouchStick;

  constructor(
    private readonly self: Self,
    canvas: HTMLElement,
    pad: HTMLElement,
  ) {
    this.stick = new TouchStick(pad);
    watchDrags(canvas, { move: (moved) => this.look(moved.multiplyScalar(-DRAG_TURN)) });
  }

  toggleView(): void {
    this.isOwnView = !this.isOwnView;
  }

  steer(elapsed: Seconds): void {
    this.look(this.keys.look.multiply(KEY_TURN).multiplyScalar(elapsed));
    const push = this.keys.push.add(pastDeadZone(this.stick.push));
    this.self.rover.walk(elapsed, push, this.keys.isRunning ? RUNNING : WALKING);
  }

  /** `camera` is in the room's space. */
  aim(camera: PerspectiveCamera): void {
    const { rover, eyeHeight, sends } = this.self;
    const { position, rotation } = rover.roomFromBody;
    // A body faces +Z, and a camera looks along -Z.
    const facing = yaw(heading(rotation) + Math.PI);
    camera.quaternion.multiplyQuaternions(facing, turnAbout(X, this.pitch));
    camera.position.copy(position).setY(eyeHeight);
    // The eyes are ahead of the spine, which keeps the chest out of the way when looking down.
    if (this.isOwnView || !sends) return void camera.position.add(new Vector3(0, 0, -0.12).applyQuaternion(facing));
    camera.position.add((camera.aspect < 1 ? BEHIND_TALL : BEHIND_WIDE).clone().applyQuaternion(camera.quaternion));
    // Inside the walls, or they would hide the room.
    const height = Math.max(camera.position.y, LOWEST_CAMERA);
    if (rover.bounds) camera.position.copy(rover.allowed(camera.position));
    camera.position.y = height;
  }

  private look({ x: left, y: up }: Vector2): void {
    this.self.rover.turn(left);
    this.pitch = clamp(this.pitch + up, ...PITCHES);
  }
}
