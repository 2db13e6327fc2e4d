// The camera on a flat screen: through one's own eyes, or over one's own shoulder.
import { type Vector2Like, Vector3 } from "three";
import { clamp, ease, lerp, Rigid, turnAbout, X, yaw } from "../body/math";
import type { Seconds } from "../clock";
import {
  BOOM_TALL,
  BOOM_WIDE,
  CAMERA_LAG_ACROSS,
  CAMERA_LAG_UP,
  LOOK_DOWN_SHIFT,
  LOWEST_CAMERA,
  NEAREST_CAMERA,
  PITCH_RATE,
  START_PITCH_TALL,
  START_PITCH_WIDE,
  STEEPEST_PITCH,
  YAW_RATE,
} from "../generated/constants/locomotion";
import type { Locomotion } from "./locomotion";

export interface CameraPose {
  /** It looks along its -Z. */
  roomFromCamera: Rigid;
  isFirstPerson: boolean;
}

export class FlatCamera {
  /** Radians up. */
  private pitch: number;

  /** `aspect` is the screen's width over its height. */
  constructor(
    private readonly locomotion: Locomotion,
    aspect: number,
  ) {
    this.pitch = aspect < 1 ? START_PITCH_TALL : START_PITCH_WIDE;
  }

  /** `eyes` are the avatar's, in the play area. */
  followEyes(elapsed: Seconds, eyes: Vector3): void {
    const followed = this.locomotion.playAreaFromBody.position;
    // At floor level, they have not been placed yet.
    if (followed.y === 0) followed.copy(eyes);
    const height = lerp(followed.y, eyes.y, ease(elapsed, CAMERA_LAG_UP));
    followed.lerp(eyes, ease(elapsed, CAMERA_LAG_ACROSS)).setY(height);
  }

  /** By held keys or a stick: right and up, each up to 1. */
  turn(elapsed: Seconds, held: Vector2Like): void {
    this.look({ x: held.x * YAW_RATE * elapsed, y: held.y * PITCH_RATE * elapsed });
  }

  /** Right and up. */
  look(radians: Vector2Like): void {
    this.pitch = clamp(this.pitch + radians.y, -STEEPEST_PITCH, STEEPEST_PITCH);
    this.locomotion.turn(-radians.x);
  }

  pose(wantsThirdPerson: boolean, aspect: number): CameraPose {
    const { locomotion } = this;
    const body = locomotion.roomFromBody;
    // A body faces +Z, and a camera looks along -Z.
    const eyes = new Rigid(
      body.position,
      body.rotation.clone().multiply(yaw(Math.PI)).multiply(turnAbout(X, this.pitch)),
    );
    const behind = eyes.apply(new Vector3().fromArray(aspect < 1 ? BOOM_TALL : BOOM_WIDE));
    // Inside the walls, or they would hide the room.
    const third = locomotion.bounds ? locomotion.allowed(behind) : behind;
    third.y = Math.max(behind.y, LOWEST_CAMERA);
    const first = body.apply(new Vector3(0, 0, LOOK_DOWN_SHIFT * Math.sin(Math.max(-this.pitch, 0))));
    const isFirstPerson = !wantsThirdPerson || third.distanceTo(eyes.position) < NEAREST_CAMERA;
    return { roomFromCamera: new Rigid(isFirstPerson ? first : third, eyes.rotation), isFirstPerson };
  }
}
