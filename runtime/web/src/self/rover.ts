// Where a person has walked to. The stage is the real floor under them, which walking carries round the room.
import { type Box2, Vector2, Vector3 } from "three";
import { clamp, ease, grounded, heading, Rigid, yaw } from "../body/math";
import type { Seconds } from "../clock";

/** Metres a second. */
export const WALKING = 1.4;
export const RUNNING = 2.6;
/** In which a walk starts and stops. */
const INERTIA: Seconds = 0.1;
/** The share of a stick's travel that is ignored, since none rests at exactly zero. */
const DEAD_ZONE = 0.15;

export class Rover {
  roomFromStage = new Rigid();
  /** Where the person is on the stage, and the way that they look. */
  stageFromBody = new Rigid();
  /** In the room. */
  readonly velocity = new Vector3();
  /** Until the surroundings have come, nobody knows where the walls are. */
  bounds: Box2 | undefined;

  get roomFromBody(): Rigid {
    return this.roomFromStage.times(this.stageFromBody);
  }

  /** `push` is right and forward. */
  walk(elapsed: Seconds, push: Vector2, speed: number): void {
    const { position, rotation } = this.roomFromBody;
    const wanted = new Vector3(-push.x, 0, push.y).clampLength(0, 1).multiplyScalar(speed);
    this.velocity.lerp(wanted.applyQuaternion(yaw(heading(rotation))), ease(elapsed, INERTIA));
    // Without this it would creep for ever, and never count as still.
    if (wanted.lengthSq() === 0 && this.velocity.length() <= 0.02) this.velocity.setScalar(0);
    this.velocity.copy(this.go(position.addScaledVector(this.velocity, elapsed))).divideScalar(Math.max(elapsed, 1e-4));
  }

  /** Goes as near to a spot in the room as the bounds allow. Returns the move. */
  go(spot: Vector3): Vector3 {
    const moved = this.allowed(spot).sub(grounded(this.roomFromBody.position));
    this.roomFromStage.position.add(moved);
    return moved;
  }

  /** Someone who is already outside is not pulled in, and can go no further out. */
  allowed(spot: Vector3): Vector3 {
    const { x, z } = this.roomFromBody.position;
    const [from, to] = [new Vector2(x, z), new Vector2(spot.x, spot.z)];
    const end = this.bounds?.clone().expandByPoint(from).clampPoint(to, to) ?? from;
    return new Vector3(end.x, 0, end.y);
  }

  /** To the left, on the spot. */
  turn(radians: number): void {
    if (radians !== 0) this.stand(this.roomFromBody.position, heading(this.roomFromBody.rotation) + radians);
  }

  /** The person is elsewhere on the stage, as when a headset is taken off, but stays where they were in the room. */
  rebase(stageFromBody: Rigid): void {
    const { position, rotation } = this.roomFromBody;
    this.stageFromBody = stageFromBody;
    this.stand(position, heading(rotation));
  }

  /** Moves the stage so that the person is over `spot`, with this heading. */
  stand(spot: Vector3, facing: number): void {
    const turned = yaw(facing - heading(this.stageFromBody.rotation));
    this.roomFromStage = new Rigid(
      grounded(spot).sub(grounded(this.stageFromBody.position).applyQuaternion(turned)),
      turned,
    );
  }
}

/** A stick's position, rising from zero at the edge of its dead zone. */
export function pastDeadZone(stick: Vector2): Vector2 {
  return stick.clone().setLength(clamp((stick.length() - DEAD_ZONE) / (1 - DEAD_ZONE), 0, 1));
}
