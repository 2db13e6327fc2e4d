// Where a person has walked to. The play area is the real floor under them, which walking carries round the room.
import { type Box2, Vector2, Vector3 } from "three";
import { clamp, ease, grounded, heading, Rigid, yaw } from "../body/math";
import type { Seconds } from "../clock";
import { DEAD_ZONE, INERTIA, SHORTEST_FRAME, STOPPING_SPEED } from "../generated/constants/locomotion";

export class Locomotion {
  roomFromPlayArea = new Rigid();
  /** The person's eyes, looking level along +Z. */
  playAreaFromBody = new Rigid();
  /** In the room. */
  readonly velocity = new Vector3();
  /** Until the surroundings have come, nobody knows where the walls are. */
  bounds: Box2 | undefined;
  isSeated = false;

  get roomFromBody(): Rigid {
    return this.roomFromPlayArea.times(this.playAreaFromBody);
  }

  /** `push` is right and forward. */
  walk(elapsed: Seconds, push: Vector2, speed: number): void {
    const { position, rotation } = this.roomFromBody;
    const wanted = new Vector3(-push.x, 0, push.y).clampLength(0, 1).multiplyScalar(speed);
    this.velocity.lerp(wanted.applyQuaternion(yaw(heading(rotation))), ease(elapsed, INERTIA));
    if (wanted.lengthSq() === 0 && this.velocity.length() <= STOPPING_SPEED) this.velocity.setScalar(0);
    const moved = this.moveTo(position.addScaledVector(this.velocity, elapsed));
    this.velocity.copy(moved).divideScalar(Math.max(elapsed, SHORTEST_FRAME));
  }

  /** Goes as near to a spot in the room as the bounds allow. Returns the move. */
  moveTo(spot: Vector3): Vector3 {
    const moved = this.allowed(spot).sub(grounded(this.roomFromBody.position));
    this.roomFromPlayArea.position.add(moved);
    return moved;
  }

  /**
   * The nearest place to `spot`, on the floor, that the person may go. Someone who is already outside is not pulled
   * in, and can go no further out.
   */
  allowed(spot: Vector3): Vector3 {
    const { x, z } = this.roomFromBody.position;
    const from = new Vector2(x, z);
    const to = new Vector2(spot.x, spot.z);
    const end = this.bounds?.clone().expandByPoint(from).clampPoint(to, to) ?? from;
    return new Vector3(end.x, 0, end.y);
  }

  /** To the left, on the spot. */
  turn(radians: number): void {
    if (radians !== 0) this.stand(this.roomFromBody.position, heading(this.roomFromBody.rotation) + radians);
  }

  /** The person is elsewhere in the play area, as when a headset is taken off, but stays where they were in the room. */
  rebase(playAreaFromBody: Rigid): void {
    const { position, rotation } = this.roomFromBody;
    this.playAreaFromBody = playAreaFromBody;
    this.stand(position, heading(rotation));
  }

  /** Moves the play area so that the person is over `spot`, with this heading. */
  stand(spot: Vector3, facing: number): void {
    const turned = yaw(facing - heading(this.playAreaFromBody.rotation));
    this.roomFromPlayArea = new Rigid(
      grounded(spot).sub(grounded(this.playAreaFromBody.position).applyQuaternion(turned)),
      turned,
    );
  }
}

/** A stick's position, rising from zero at the edge of its dead zone. */
export function pastDeadZone(stick: Vector2): Vector2 {
  return stick.clone().setLength(clamp((stick.length() - DEAD_ZONE) / (1 - DEAD_ZONE), 0, 1));
}
