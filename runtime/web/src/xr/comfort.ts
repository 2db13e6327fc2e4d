// Getting about in a headset without getting sick: a capped walk, snap turns, teleport, and recentring.
import type { Vector2 } from "three";
import { ease, grounded, heading, Rigid, yaw } from "../body/math";
import type { Seconds } from "../clock";
import { pastDeadZone, type Rover, WALKING } from "../self/rover";
import { Teleport } from "./teleport";

const SNAP = Math.PI / 6;
/** How far a stick must go to act, and come back before it acts again. */
const [FLICKED, RELEASED] = [0.7, 0.3];
/** Metres: the most that someone standing is raised to match a taller avatar. Any lower, and they are crouching. */
const MOST_LIFT = 0.25;

/** One controller, or bare hand, at one instant. */
export interface Held {
  /** Right and forward. */
  stick: Vector2;
  isStickDown: boolean;
  /** It points along its -Z. */
  pointer?: Rigid;
  /** A bare hand has no stick, so it aims while it pinches. */
  isPinching: boolean;
}

export class Comfort {
  readonly teleport: Teleport;
  /** From the headset's own space. Absent until the head has next been seen. */
  private stageFromTracking: Rigid | undefined;
  private isSeated = false;
  private isFlicked = false;
  private wereDown = [false, false];

  constructor(private readonly rover: Rover) {
    this.teleport = new Teleport(rover);
  }

  /** The person stays where they are in the room, wherever the headset now has them. */
  handleNewOrigin(): void {
    this.stageFromTracking = undefined;
    this.teleport.cancel();
  }

  /** `eyes` look along +Z, and `eyeHeight` is the avatar's. Returns where the headset's space is on the stage. */
  handleFrame(elapsed: Seconds, eyes: Rigid, eyeHeight: number, [left, right]: Held[]): Rigid {
    const { rover } = this;
    const [recentres, sits] = [left, right].map((held, side) => held.isStickDown && !this.wereDown[side]);
    this.wereDown = [left.isStickDown, right.isStickDown];
    if (sits) this.isSeated = !this.isSeated;
    // Whichever way they now look becomes the way that the stage faces.
    if (recentres) rover.stageFromBody.rotation.identity();
    if (recentres || sits) this.handleNewOrigin();
    const stage = (this.stageFromTracking ??= this.centred(eyes, eyeHeight));
    // Someone who was stooping when they were measured must not float once they stand up.
    stage.position.y -= Math.max(0, stage.position.y + eyes.position.y - eyeHeight - 0.05) * ease(elapsed, 1);
    const head = stage.times(eyes);
    rover.stageFromBody = new Rigid(head.position, yaw(heading(head.rotation)));
    rover.walk(elapsed, pastDeadZone(left.stick), WALKING);
    this.handleFlicks(stage, [left, right].find((held) => held.isPinching) ?? right);
    return stage;
  }

  private handleFlicks(stage: Rigid, { stick, pointer, isPinching }: Held): void {
    const { teleport, rover } = this;
    const isReleased = !isPinching && stick.length() < RELEASED;
    if (!pointer) teleport.cancel();
    if (isReleased) teleport.release();
    else if (pointer && (isPinching || teleport.isAiming || (!this.isFlicked && stick.y > FLICKED))) {
      teleport.aim(rover.roomFromStage.times(stage).times(pointer));
    } else if (!this.isFlicked && Math.abs(stick.x) > FLICKED) rover.turn(-SNAP * Math.sign(stick.x));
    this.isFlicked = !isReleased && (this.isFlicked || Math.max(Math.abs(stick.x), Math.abs(stick.y)) > FLICKED);
  }

  /** Puts the head where the body last was on the stage, at the avatar's own height. Movement stays one to one. */
  private centred(eyes: Rigid, eyeHeight: number): Rigid {
    const body = this.rover.stageFromBody;
    const turn = yaw(heading(body.rotation) - heading(eyes.rotation));
    const lift = eyeHeight - eyes.position.y;
    const origin = grounded(body.position).sub(eyes.position.clone().applyQuaternion(turn));
    return new Rigid(origin.setY(this.isSeated || lift < MOST_LIFT ? lift : 0), turn);
  }
}
