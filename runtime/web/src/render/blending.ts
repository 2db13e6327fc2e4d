// Sorts blended surfaces as the native viewer's blending.rs does. three sorts by each mesh's bounding sphere.
import { Box3, type Mesh, Sphere, Vector3 } from "three";
import type { Bone } from "../body/bones";
import type { Rig } from "../body/rig";
import type { WorldTransforms } from "../body/skeleton";
import { MAX_BLEND_ORDER, SHELL_BIAS } from "../generated/constants/material";
import type { Surface } from "../protocol/geometry";
import type { Blend } from "./materials";

const ORDERS = 2 * MAX_BLEND_ORDER + 1;

const point = new Vector3();

/** What a blended surface is sorted by. */
export interface Anchor {
  /** That of the vertex nearest the centre. */
  bone: Bone;
  /** In that bone's space. */
  centre: Vector3;
  radius: number;
}

export function anchorOf({ positions, bones }: Surface, rig: Rig): Anchor {
  const { center, radius } = new Box3().setFromArray(positions).getBoundingSphere(new Sphere());
  const distanceOf = (vertex: number): number => point.fromArray(positions, 3 * vertex).distanceToSquared(center);
  let nearest = 0;
  for (let vertex = 1; vertex < positions.length / 3; vertex++) {
    if (distanceOf(vertex) < distanceOf(nearest)) nearest = vertex;
  }
  const bone = bones[4 * nearest];
  return { bone, centre: rig.boneFromBind[bone].apply(center), radius };
}

/** Between the shadows' 0 and the name tags' 2. All that write depth come before any that do not. */
export function renderOrderOf({ order, writesDepth }: Blend): number {
  return 1 + (order + (writesDepth ? 0 : ORDERS)) / (2 * ORDERS);
}

/** The sphere by which one figure's blended surface is sorted, and culled. */
export class SortingSphere extends Sphere {
  /** Where the camera last was, in the person's own space. */
  private readonly viewer = new Vector3();

  constructor(private readonly anchor: Anchor) {
    super();
  }

  attachTo(mesh: Mesh): void {
    Object.assign(mesh, { boundingSphere: this });
    mesh.onBeforeRender = (_renderer, _scene, camera) => {
      mesh.worldToLocal(this.viewer.setFromMatrixPosition(camera.matrixWorld));
    };
  }

  /** `whole` holds the figure. */
  follow(transforms: WorldTransforms, whole: Sphere): void {
    const { bone, centre, radius } = this.anchor;
    transforms[bone].apply(this.center.copy(centre));
    this.center.add(point.subVectors(this.viewer, this.center).setLength(SHELL_BIAS * radius));
    this.radius = whole.radius + this.center.distanceTo(whole.center);
  }
}
