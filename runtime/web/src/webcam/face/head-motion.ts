// How a head is turned and has moved from where it usually is, wherever the camera stands.
import { MathUtils, Vector3 } from "three";
import { clamp, ease } from "../../body/math";
import type { Seconds } from "../../clock";
import { Baseline, type Prior } from "./baseline";
import { steady } from "./gauge";
import { type HeadFrame, LEVEL_PITCH } from "./head-frame";

/** Plain numbers, since they cross from a worker. */
export interface Head {
  /** Radians about x (a nod), y (to the left) and z, applied z first and y last. */
  turn: [x: number, y: number, z: number];
  /** Metres to the left, and forward. */
  shift: [x: number, z: number];
}

const { degToRad } = MathUtils;
/** Most cameras are above or below the eyes, and some are to one side. */
const PITCH: Prior = { usual: LEVEL_PITCH, spread: degToRad(9), noise: degToRad(8) };
const YAW: Prior = { usual: 0, spread: degToRad(6), noise: degToRad(10) };
const TURN_NOISE = degToRad(1);
/** The turn is left exactly as it is until it is this far out, so that a still head costs nothing to send. */
const TURN_PLAY = degToRad(0.4);
/** In distances from the camera, across and along the line of sight. Depth is judged by size, which is poor. */
const SHIFT_NOISE = [0.004, 0.02];
/** Someone who stays in another place has moved their chair. */
const SETTLING: Seconds = 15;

/** Follows `value` only as far as needed to stay within `play` of it. */
export function withPlay(before: number, value: number, play: number): number {
  return clamp(before, value - play, value + play);
}

export class HeadMotion {
  readonly head: Head = { turn: [0, 0, 0], shift: [0, 0] };
  private readonly pitch = new Baseline(PITCH);
  private readonly yaw = new Baseline(YAW);
  private readonly turn = [0, 0, 0];
  private readonly shift = [0, 0];
  private readonly seat = new Vector3();
  private isSeated = false;

  handleFrame(elapsed: Seconds, { turn, position }: HeadFrame): void {
    this.pitch.handleValue(elapsed, turn.x);
    this.yaw.handleValue(elapsed, turn.y);
    this.handleTurn(elapsed, 0, turn.x - this.pitch.level);
    this.handleTurn(elapsed, 1, turn.y - this.yaw.level);
    this.handleTurn(elapsed, 2, turn.z);
    this.seat.lerp(position, this.isSeated ? ease(elapsed, SETTLING) : 1);
    this.isSeated = true;
    this.handleShift(elapsed, 0, position.x - this.seat.x, -position.z);
    this.handleShift(elapsed, 1, position.z - this.seat.z, -position.z);
  }

  /** This may be someone else. */
  doubt(): void {
    this.pitch.doubt();
    this.yaw.doubt();
    this.isSeated = false;
  }

  private handleTurn(elapsed: Seconds, axis: number, angle: number): void {
    this.turn[axis] = steady(this.turn[axis], angle, TURN_NOISE, elapsed);
    this.head.turn[axis] = withPlay(this.head.turn[axis], this.turn[axis], TURN_PLAY);
  }

  private handleShift(elapsed: Seconds, axis: number, shift: number, distance: number): void {
    const noise = SHIFT_NOISE[axis] * distance;
    this.shift[axis] = steady(this.shift[axis], shift, noise, elapsed);
    this.head.shift[axis] = withPlay(this.head.shift[axis], this.shift[axis], noise);
  }
}
