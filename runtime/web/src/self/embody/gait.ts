// Legs that step under hips that something else moves. A foot on the floor never slides.
import { Vector3 } from "three";
import { HIPS, SIDES } from "../../body/bones";
import { clamp, ease, grounded, smoothstep, wrapped, yaw } from "../../body/math";
import type { Skeleton } from "../../body/skeleton";
import type { Seconds } from "../../clock";
import { type Foot, footOn, type Print } from "./legs";

/** Metres from where it belongs at which a foot steps. A radian of turn counts as a quarter of a metre. */
const STEP_AT = 0.1;
/** Metres between poses beyond which the person has not walked, but been put somewhere else. */
const TELEPORT = 0.8;
/** Seconds that a step takes from standing, how much quicker for each metre a second, and at least. */
const SWING_TIME = [0.4, 0.055, 0.23] as const;
/** The share of a step's length by which a foot lands ahead of the hips. */
const LEAD = 0.42;
/** Radians that the hips turn to walk sideways, since legs that stayed square would cross. */
const SIDEWAYS_TURN = 1;

export class Gait {
  /** How far the hips should be turned from the way that the body faces. */
  hipsTurn = 0;
  private centre: Vector3 | undefined;
  private readonly velocity = new Vector3();
  private prints: Print[] = [];
  /** The foot in the air, where it set out from, and how much of its step is done. */
  private swing: { foot: number; from: Print; done: number } | undefined;

  constructor(private readonly skeleton: Skeleton) {}

  get speed(): number {
    return this.velocity.length();
  }

  handleBody(elapsed: Seconds, hips: Vector3, bodyFacing: number): Foot[] {
    const { skeleton } = this;
    const centre = grounded(hips);
    const moved = this.centre && centre.clone().sub(this.centre);
    const hasWalked = moved !== undefined && moved.length() < TELEPORT;
    this.centre = centre;
    if (hasWalked) this.velocity.lerp(moved.divideScalar(elapsed).clampLength(0, 4), ease(elapsed, 0.08));
    else this.velocity.setScalar(0);
    const travel = this.velocity.clone().applyQuaternion(yaw(-bodyFacing));
    if (travel.z < -0.3 * this.speed) travel.negate();
    const sideways = clamp(Math.atan2(travel.x, travel.z), -SIDEWAYS_TURN, SIDEWAYS_TURN);
    this.hipsTurn += (sideways * smoothstep(0.4, 0.9, this.speed) - this.hipsTurn) * ease(elapsed, 0.15);

    const facing = bodyFacing + this.hipsTurn;
    const homes = SIDES.map((side): Print => {
      const stance = grounded(skeleton.restPosition(side.foot).sub(skeleton.offsets[HIPS])).multiplyScalar(1.1);
      return { spot: stance.applyQuaternion(yaw(facing)).add(centre), facing: facing + 0.1 * side.sign };
    });
    if (!hasWalked) [this.prints, this.swing] = [[...homes], undefined];
    const lift = this.step(elapsed, homes);
    const crouch = 1 - hips.y / skeleton.offsets[HIPS].y;
    return SIDES.map((side, foot) =>
      footOn(skeleton, side, this.prints[foot], centre, crouch, this.swing?.foot === foot ? lift : 0),
    );
  }

  /** Returns the height of the foot that is in the air. */
  private step(elapsed: Seconds, homes: Print[]): number {
    const duration = Math.max(SWING_TIME[0] - SWING_TIME[1] * this.speed, SWING_TIME[2]);
    const ahead = (foot: number, steps: number): Vector3 =>
      homes[foot].spot.clone().addScaledVector(this.velocity, duration * steps);
    const needs = this.prints.map(
      (print, foot) =>
        ahead(foot, 0.5).distanceTo(print.spot) + 0.25 * Math.abs(wrapped(homes[foot].facing - print.facing)),
    );
    const neediest = Number(needs[1] > needs[0]);
    if (needs[neediest] > STEP_AT) this.swing ??= { foot: neediest, from: this.prints[neediest], done: 0 };
    if (!this.swing) return 0;
    const { foot, from } = this.swing;
    const done = Math.min(this.swing.done + elapsed / duration, 1);
    const [goal, share] = [ahead(foot, 1 - done + LEAD), smoothstep(0, 1, done)];
    this.prints[foot] = {
      spot: from.spot.clone().lerp(goal, share),
      facing: from.facing + wrapped(homes[foot].facing - from.facing) * share,
    };
    this.swing = done < 1 ? { foot, from, done } : undefined;
    return clamp(0.1 * goal.distanceTo(from.spot), 0.025, 0.1) * Math.sin(Math.PI * done);
  }
}
