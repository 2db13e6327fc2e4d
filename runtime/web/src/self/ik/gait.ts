// Legs that step under hips that something else moves. A foot on the floor never slides.
import { Vector3 } from "three";
import { HIPS, SIDES } from "../../body/bones";
import { clamp, ease, grounded, ramp, smoothstep, wrapped, yaw } from "../../body/math";
import type { Skeleton } from "../../body/skeleton";
import type { Seconds } from "../../clock";
import * as ik from "../../generated/constants/ik";
import { type Foot, footOn, type Footprint } from "./legs";

/** A step in progress. */
interface Swing {
  foot: number;
  from: Footprint;
  /** From 0 to 1. */
  phase: number;
}

export class Gait {
  /** How far the hips should be turned from the way that the body faces. */
  hipsTurn = 0;
  private centre: Vector3 | undefined;
  private readonly velocity = new Vector3();
  private footprints: Footprint[] = [];
  private swing: Swing | undefined;

  constructor(private readonly skeleton: Skeleton) {}

  get speed(): number {
    return this.velocity.length();
  }

  handleHips(elapsed: Seconds, hips: Vector3, bodyFacing: number): Foot[] {
    const { skeleton } = this;
    const centre = grounded(hips);
    const moved = this.centre && centre.clone().sub(this.centre);
    const hasWalked = moved !== undefined && moved.length() < ik.TELEPORT_DISTANCE;
    this.centre = centre;
    if (hasWalked) {
      const measured = moved.divideScalar(elapsed).clampLength(0, ik.FASTEST_GAIT);
      this.velocity.lerp(measured, ease(elapsed, ik.GAIT_VELOCITY_LAG));
    } else {
      this.velocity.setScalar(0);
    }
    this.turnHips(elapsed, bodyFacing);

    const facing = bodyFacing + this.hipsTurn;
    const homes = SIDES.map((side): Footprint => {
      const stance = grounded(skeleton.restPosition(side.foot).sub(skeleton.offsets[HIPS]));
      return {
        spot: stance.multiplyScalar(ik.STANCE_WIDTH).applyQuaternion(yaw(facing)).add(centre),
        facing: facing + ik.TOE_OUT * side.sign,
      };
    });
    if (!hasWalked) {
      this.footprints = [...homes];
      this.swing = undefined;
    }
    const lift = this.step(elapsed, homes);
    const crouch = 1 - hips.y / skeleton.offsets[HIPS].y;
    return SIDES.map((side, foot) =>
      footOn(skeleton, side, this.footprints[foot], centre, crouch, this.swing?.foot === foot ? lift : 0),
    );
  }

  private turnHips(elapsed: Seconds, facing: number): void {
    const travel = this.velocity.clone().applyQuaternion(yaw(-facing));
    if (travel.z < -ik.BACKWARD_SHARE * this.speed) travel.negate();
    const sideways = clamp(Math.atan2(travel.x, travel.z), -ik.SIDEWAYS_TURN, ik.SIDEWAYS_TURN);
    const wanted = sideways * ramp(ik.SIDEWAYS_SPEED_RAMP, this.speed);
    this.hipsTurn += (wanted - this.hipsTurn) * ease(elapsed, ik.SIDEWAYS_LAG);
  }

  /** Returns the height of the foot that is in the air. */
  private step(elapsed: Seconds, homes: Footprint[]): number {
    const duration = Math.max(ik.SLOWEST_STEP - ik.STEP_QUICKENING * this.speed, ik.QUICKEST_STEP);
    const ahead = (foot: number, steps: number): Vector3 =>
      homes[foot].spot.clone().addScaledVector(this.velocity, duration * steps);
    const errors = this.footprints.map(
      ({ spot, facing }, foot) =>
        ahead(foot, 0.5).distanceTo(spot) + ik.STEP_TURN_WEIGHT * Math.abs(wrapped(homes[foot].facing - facing)),
    );
    const worse = errors[1] > errors[0] + ik.STEP_TIE ? 1 : 0;
    if (errors[worse] > ik.STEP_AT) this.swing ??= { foot: worse, from: this.footprints[worse], phase: 0 };
    if (!this.swing) return 0;
    const { foot, from } = this.swing;
    const phase = Math.min(this.swing.phase + elapsed / duration, 1);
    const goal = ahead(foot, 1 - phase + ik.STEP_LEAD);
    const share = smoothstep(0, 1, phase);
    this.footprints[foot] = {
      spot: from.spot.clone().lerp(goal, share),
      facing: from.facing + wrapped(homes[foot].facing - from.facing) * share,
    };
    this.swing = phase < 1 ? { foot, from, phase } : undefined;
    const height = clamp(ik.STEP_LIFT * goal.distanceTo(from.spot), ik.LOWEST_STEP, ik.HIGHEST_STEP);
    return height * Math.sin(Math.PI * phase);
  }
}
