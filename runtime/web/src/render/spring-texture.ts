// One figure's spring bones, as its shaders read them.
import { DataTexture, FloatType, RGBAFormat } from "three";
import type { Avatar } from "../avatar/avatar";
import type { WorldTransforms } from "../body/skeleton";
import type { Seconds } from "../clock";
import { MOVE_LENGTH, SpringSolver } from "../physics/spring-solver";

export class SpringTexture {
  /** A row for each joint. All zeros move nothing. */
  readonly texture: DataTexture;
  private readonly solver: SpringSolver;
  private isAtRest = true;

  constructor({ rig, springs }: Avatar) {
    this.solver = new SpringSolver(rig, springs);
    this.texture = new DataTexture(this.solver.moves, MOVE_LENGTH / 4, springs.joints.length, RGBAFormat, FloatType);
    this.texture.needsUpdate = true;
  }

  swing(now: Seconds, transforms: WorldTransforms): void {
    this.solver.handleFrame(now, transforms);
    this.texture.needsUpdate = true;
    this.isAtRest = false;
  }

  rest(): void {
    if (this.isAtRest) return;
    this.solver.moves.fill(0);
    this.texture.needsUpdate = true;
    this.isAtRest = true;
  }
}
