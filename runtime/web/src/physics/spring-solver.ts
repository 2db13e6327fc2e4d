// Swings spring bones by the Verlet steps of VRMC_springBone 1.0, as the native spring_solver.rs does.
import { Quaternion, Vector3 } from "three";
import { HIPS } from "../body/bones";
import { clamp, Rigid } from "../body/math";
import type { Rig } from "../body/rig";
import type { WorldTransforms } from "../body/skeleton";
import type { Seconds } from "../clock";
import { TELEPORT_DISTANCE } from "../generated/constants/physics";
import { LONGEST_SPRING_STEP, SPRING_PAUSE, SPRING_RATE } from "../generated/constants/springs";
import type { SpringJoint, Springs } from "../protocol/springs";

/** For each joint, a rotation and then a translation with a spare number. */
export const MOVE_LENGTH = 8;

const STILL = new Rigid();
const head = new Vector3();
const restWay = new Vector3();
const reached = new Vector3();
const axis = new Vector3();
const nearest = new Vector3();
const point = new Vector3();
const turn = new Quaternion();

/** One person's, for one avatar. It runs for hundreds of joints a frame, so it allocates nothing. */
export class SpringSolver {
  /** Each joint's move within the bind pose. */
  readonly moves: Float32Array;
  /** In the space of each joint's centre. Velocities are in metres a step. */
  private readonly tails: { position: Vector3; velocity: Vector3 }[];
  private readonly jointMoves: Rigid[];
  private readonly boneMoves: Rigid[];
  private readonly colliderEnds: Vector3[][];
  private readonly lastHips = new Vector3();
  private lastTime = -Infinity;

  constructor(
    private readonly rig: Rig,
    private readonly springs: Springs,
  ) {
    this.moves = new Float32Array(MOVE_LENGTH * springs.joints.length);
    this.tails = springs.joints.map(() => ({ position: new Vector3(), velocity: new Vector3() }));
    this.jointMoves = springs.joints.map(() => new Rigid());
    this.boneMoves = rig.bind.map(() => new Rigid());
    this.colliderEnds = springs.colliders.map(() => [new Vector3(), new Vector3()]);
  }

  handleFrame(now: Seconds, transforms: WorldTransforms): void {
    const elapsed = now - this.lastTime;
    const hips = transforms[HIPS].position;
    const isFresh = elapsed > SPRING_PAUSE || hips.distanceTo(this.lastHips) > TELEPORT_DISTANCE;
    this.lastTime = now;
    this.lastHips.copy(hips);
    this.place(transforms);
    const steps = isFresh ? 1 : clamp(elapsed * SPRING_RATE, 0, LONGEST_SPRING_STEP);
    for (let index = 0; index < this.tails.length; index++) this.swing(index, steps, isFresh);
  }

  private place(transforms: WorldTransforms): void {
    this.boneMoves.forEach(({ position, rotation }, bone) => {
      const fromBind = this.rig.boneFromBind[bone];
      transforms[bone].apply(position.copy(fromBind.position));
      rotation.multiplyQuaternions(transforms[bone].rotation, fromBind.rotation);
    });
    this.springs.colliders.forEach(({ bone, start, end }, index) => {
      this.boneMoves[bone].apply(this.colliderEnds[index][0].copy(start));
      this.boneMoves[bone].apply(this.colliderEnds[index][1].copy(end));
    });
  }

  private swing(index: number, steps: number, isFresh: boolean): void {
    const joint = this.springs.joints[index];
    const { position, velocity } = this.tails[index];
    const bone = this.boneMoves[joint.bone];
    const carried = joint.parent === null ? bone : this.jointMoves[joint.parent];
    const center = joint.center === null ? STILL : this.boneMoves[joint.center];
    carried.apply(head.copy(joint.head));
    const length = restWay.subVectors(joint.tail, joint.head).applyQuaternion(carried.rotation).length();
    restWay.normalize();
    if (isFresh) {
      unapply(center, position.copy(head).addScaledVector(restWay, length));
      velocity.set(0, 0, 0);
    }
    center.apply(reached.copy(position).addScaledVector(velocity, (1 - joint.drag) ** steps * steps));
    point.copy(joint.gravity).addScaledVector(restWay, joint.stiffness);
    reached.addScaledVector(point, (steps * steps) / SPRING_RATE);
    this.constrain(joint, length);
    unapply(center, point.copy(reached));
    // Over less than a step, what the head's own motion drags along would count as great speed.
    velocity.subVectors(point, position).divideScalar(Math.max(steps, 0.25));
    position.copy(point);

    const moved = this.jointMoves[index];
    moved.rotation.setFromUnitVectors(restWay, reached.sub(head).normalize()).multiply(carried.rotation);
    moved.position.copy(joint.head).applyQuaternion(moved.rotation).negate().add(head);
    unapply(bone, point.copy(moved.position)).toArray(this.moves, MOVE_LENGTH * index + 4);
    turn
      .copy(bone.rotation)
      .invert()
      .multiply(moved.rotation)
      .toArray(this.moves, MOVE_LENGTH * index);
  }

  /** Brings `reached` to its length from the head, and outside each collider in turn. */
  private constrain(joint: SpringJoint, length: number): void {
    keepAt(length);
    for (const index of joint.colliders) {
      const [start, end] = this.colliderEnds[index];
      axis.subVectors(end, start);
      const share = point.subVectors(reached, start).dot(axis) / Math.max(axis.lengthSq(), 1e-12);
      nearest.copy(start).addScaledVector(axis, clamp(share, 0, 1));
      const clearance = this.springs.colliders[index].radius + joint.radius;
      if (reached.distanceToSquared(nearest) < clearance * clearance) {
        reached.sub(nearest).setLength(clearance).add(nearest);
        keepAt(length);
      }
    }
  }
}

function keepAt(length: number): void {
  if (reached.sub(head).length() <= 1e-6) reached.copy(restWay);
  reached.setLength(length).add(head);
}

function unapply({ position, rotation }: Rigid, moved: Vector3): Vector3 {
  return moved.sub(position).applyQuaternion(turn.copy(rotation).invert());
}
