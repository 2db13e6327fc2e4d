// An arc from the hand to a spot on the floor, and the ring that marks it.
import { BufferGeometry, Group, Line, LineBasicMaterial, Mesh, MeshBasicMaterial, RingGeometry } from "three";
import type { TeleportAim } from "./comfort";

const PIECES = 24;
const COLOR = 0x35d6c0;

export class TeleportMarker {
  readonly group = new Group();
  private readonly ring = new Mesh(
    new RingGeometry(0.22, 0.28, 40).rotateX(-Math.PI / 2),
    new MeshBasicMaterial({ color: COLOR }),
  );
  private readonly arc = new Line(new BufferGeometry(), new LineBasicMaterial({ color: COLOR }));

  constructor() {
    this.arc.frustumCulled = false;
    this.group.add(this.ring, this.arc);
    this.group.visible = false;
  }

  show(aim: TeleportAim | undefined): void {
    this.group.visible = aim !== undefined;
    if (!aim) return;
    this.arc.geometry.setFromPoints(Array.from({ length: PIECES + 1 }, (_, piece) => aim.point(piece / PIECES)));
    this.ring.position.copy(aim.target).setY(0.01);
  }
}
