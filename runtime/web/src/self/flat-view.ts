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
/** From the eyes, in the view's space. A tall screen is narrow, so it stands further back and looks down more. */
const BEHIND_WIDE = new Vector3(0.4, 0, 2.7);
const BEHIND_TALL = new Vector3(0, 0, 3.2);
const LOWEST_CAMERA = 0.3;
/** Metres. A camera that a wall has pushed nearer than this to the eyes would show only the back of the head. */
const NEAREST_CAMERA = 0.6;

export class FlatView {
  private isOwnView = false;
  private pitch = innerWidth < innerHeight ? -0.4 : -0.26;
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

  /** Returns whether the camera is in the avatar's head. */
  aim(camera: PerspectiveCamera): boolean {
    const { rover, eyeHeight, sends } = this.self;
    const { position, rotation } = rover.roomFromBody;
    // A body faces +Z, and a camera looks along -Z.
    const facing = yaw(heading(rotation) + Math.PI);
    camera.quaternion.multiplyQuaternions(facing, turnAbout(X, this.pitch));
    const eyes = position.setY(eyeHeight);
    const behind = (camera.aspect < 1 ? BEHIND_TALL : BEHIND_WIDE).clone().applyQuaternion(camera.quaternion).add(eyes);
    // Inside the walls, or they would hide the room.
    camera.position.copy(rover.bounds ? rover.allowed(behind) : behind).setY(Math.max(behind.y, LOWEST_CAMERA));
    const isInside = this.isOwnView || !sends || camera.position.distanceTo(eyes) < NEAREST_CAMERA;
    // The eyes are ahead of the spine, which keeps the chest out of the way when looking down.
    if (isInside) camera.position.set(0, 0, -0.12).applyQuaternion(facing).add(eyes);
    return isInside;
  }

  private look({ x: left, y: up }: Vector2): void {
    this.self.rover.turn(left);
    this.pitch = clamp(this.pitch + up, ...PITCHES);
  }
}
