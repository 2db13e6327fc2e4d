// Getting about in a headset without getting sick: a capped walk, snap turns, teleport, and recentring.
import { MathUtils, type Vector2, Vector3 } from "three";
import { ease, grounded, heading, Rigid, yaw } from "../body/math";
import type { Seconds } from "../clock";
import {
  EYE_HEIGHT_LAG,
  EYE_HEIGHT_SLACK,
  GRAVITY,
  MOST_LIFT,
  SNAP_TURN_DEGREES,
  STICK_FLICKED,
  STICK_RELEASED,
  TELEPORT_SPEED,
  WALKING_SPEED,
} from "../generated/constants/locomotion";
import { type Locomotion, pastDeadZone } from "../self/locomotion";

/** One controller, or bare hand, at one instant. */
export interface ControllerInput {
  /** In the headset's own space. It points along its -Z. */
  pointer?: Rigid;
  /** Right and forward. */
  stick: Vector2;
  isStickDown: boolean;
  /** A bare hand has no stick, so it aims while it pinches. */
  isPinching: boolean;
}

/** A teleport that is being aimed, in the room. */
export class TeleportAim {
  readonly from: Vector3;
  readonly target: Vector3;
  /** How long something thrown from the pointer takes to land. */
  private readonly flight: Seconds;

  constructor({ position, rotation }: Rigid, locomotion: Locomotion) {
    const velocity = new Vector3(0, 0, -TELEPORT_SPEED).applyQuaternion(rotation);
    this.from = position;
    this.flight = (velocity.y + Math.sqrt(velocity.y ** 2 + 2 * GRAVITY * Math.max(position.y, 0))) / GRAVITY;
    this.target = locomotion.allowed(position.clone().addScaledVector(velocity, this.flight));
  }

  /** The point `share` of the way along its arc. */
  point(share: number): Vector3 {
    const point = this.from.clone().lerp(this.target, share);
    point.y += ((GRAVITY * this.flight ** 2) / 2) * share * (1 - share);
    return point;
  }
}

export class Comfort {
  aim: TeleportAim | undefined;
  /** From the headset's own space. Absent until the head has next been seen. */
  private playAreaFromTracking: Rigid | undefined;
  private isFlicked = false;
  private wasLeftDown = false;
  private wasRightDown = false;

  constructor(private readonly locomotion: Locomotion) {}

  /** The person stays where they are in the room, wherever the headset now has them. */
  handleNewOrigin(): void {
    this.playAreaFromTracking = undefined;
    this.aim = undefined;
  }

  /** `eyes` look along +Z, and `eyeHeight` is the avatar's. Returns where the headset's space is in the play area. */
  handleFrame(elapsed: Seconds, eyes: Rigid, eyeHeight: number, [left, right]: ControllerInput[]): Rigid {
    const { locomotion } = this;
    this.handleClicks(left.isStickDown, right.isStickDown);
    const playAreaFromTracking = (this.playAreaFromTracking ??= this.centred(eyes, eyeHeight));
    // Someone who was stooping when they were measured must not float once they stand up.
    const excess = playAreaFromTracking.position.y + eyes.position.y - eyeHeight - EYE_HEIGHT_SLACK;
    playAreaFromTracking.position.y -= Math.max(0, excess) * ease(elapsed, EYE_HEIGHT_LAG);

    const head = playAreaFromTracking.times(eyes);
    locomotion.playAreaFromBody = new Rigid(head.position, yaw(heading(head.rotation)));
    locomotion.walk(elapsed, pastDeadZone(left.stick), WALKING_SPEED);
    const aiming = left.isPinching ? left : right;
    const pointer = aiming.pointer && locomotion.roomFromPlayArea.times(playAreaFromTracking).times(aiming.pointer);
    this.handleFlicks(aiming, pointer);
    return playAreaFromTracking;
  }

  private handleClicks(isLeftDown: boolean, isRightDown: boolean): void {
    const { locomotion } = this;
    if (isRightDown && !this.wasRightDown) {
      locomotion.isSeated = !locomotion.isSeated;
      this.handleNewOrigin();
    }
    if (isLeftDown && !this.wasLeftDown) {
      // Whichever way they now look becomes the way that the play area faces.
      locomotion.playAreaFromBody.rotation.identity();
      this.handleNewOrigin();
    }
    this.wasLeftDown = isLeftDown;
    this.wasRightDown = isRightDown;
  }

  /** `pointer` is in the room. */
  private handleFlicks({ stick, isPinching }: ControllerInput, pointer: Rigid | undefined): void {
    const { locomotion } = this;
    // Nobody should be sent to a spot that they can no longer see or correct.
    const aim = pointer && this.aim;
    this.aim = undefined;
    if (!isPinching && stick.length() < STICK_RELEASED) {
      if (aim) locomotion.moveTo(aim.target);
      this.isFlicked = false;
      return;
    }
    const isAiming = isPinching || aim !== undefined || (!this.isFlicked && stick.y > STICK_FLICKED);
    if (pointer && isAiming) {
      this.aim = new TeleportAim(pointer, locomotion);
    } else if (!this.isFlicked && Math.abs(stick.x) > STICK_FLICKED) {
      locomotion.turn(-MathUtils.degToRad(SNAP_TURN_DEGREES) * Math.sign(stick.x));
    }
    this.isFlicked ||= Math.max(Math.abs(stick.x), Math.abs(stick.y)) > STICK_FLICKED;
  }

  /** Puts the head where the body last was in the play area, at the avatar's own height. Movement stays one to one. */
  private centred(eyes: Rigid, eyeHeight: number): Rigid {
    const body = this.locomotion.playAreaFromBody;
    const turn = yaw(heading(body.rotation) - heading(eyes.rotation));
    const lift = eyeHeight - eyes.position.y;
    const isCrouching = !this.locomotion.isSeated && lift >= MOST_LIFT;
    const origin = grounded(body.position).sub(eyes.position.clone().applyQuaternion(turn));
    return new Rigid(origin.setY(isCrouching ? 0 : lift), turn);
  }
}
