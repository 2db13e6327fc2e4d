// An arc from the hand to a spot on the floor, and the ring that marks it.
import { BufferGeometry, Group, Line, LineBasicMaterial, Mesh, MeshBasicMaterial, RingGeometry, Vector3 } from "three";
import type { Rigid } from "../body/math";
import type { Rover } from "../self/rover";

/** The arc is the path of something thrown at this many metres a second. */
const THROW = 7;
const GRAVITY = 9.8;
const POINTS = 24;
const COLOR = 0x35d6c0;

export class Teleport {
  readonly group = new Group();
  private readonly ring = new Mesh(
    new RingGeometry(0.22, 0.28, 40).rotateX(-Math.PI / 2),
    new MeshBasicMaterial({ color: COLOR }),
  );
  private readonly arc = new Line(new BufferGeometry(), new LineBasicMaterial({ color: COLOR }));

  constructor(private readonly rover: Rover) {
    this.arc.frustumCulled = false;
    this.group.add(this.ring, this.arc).visible = false;
  }

  get isAiming(): boolean {
    return this.group.visible;
  }

  /** The ray is in the room, and points along its -Z. */
  aim({ position, rotation }: Rigid): void {
    const velocity = new Vector3(0, 0, -THROW).applyQuaternion(rotation);
    const flight = (velocity.y + Math.sqrt(velocity.y ** 2 + 2 * GRAVITY * Math.max(position.y, 0))) / GRAVITY;
    const spot = this.rover.allowed(position.clone().addScaledVector(velocity, flight));
    const points = Array.from({ length: POINTS + 1 }, (_, point) => {
      const time = (flight * point) / POINTS;
      return position
        .clone()
        .lerp(spot, point / POINTS)
        .setY(position.y + time * (velocity.y - (GRAVITY * time) / 2));
    });
    this.arc.geometry.setFromPoints(points);
    this.ring.position.copy(spot).setY(0.01);
    this.group.visible = true;
  }

  /** Goes to the ring, if it is showing. */
  release(): void {
    if (this.isAiming) this.rover.go(this.ring.position);
    this.cancel();
  }

  cancel(): void {
    this.group.visible = false;
  }
}
