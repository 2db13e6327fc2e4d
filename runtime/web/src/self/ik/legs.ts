// From where the feet are set to how the legs bend.
import { type Quaternion, Vector3 } from "three";
import { HIPS, type Side, SIDES } from "../../body/bones";
import { clamp, ramp, Rigid, turnAbout, X, yaw } from "../../body/math";
import type { Pose } from "../../body/pose";
import type { Skeleton } from "../../body/skeleton";
import * as ik from "../../generated/constants/ik";
import { reach } from "./reach";

export interface Footprint {
  /** Under the ankle. */
  spot: Vector3;
  facing: number;
}

export interface Foot {
  ankle: Rigid;
  /** Which way the knee points. */
  knee: Vector3;
  toes: Quaternion;
}

/** A foot that trails, or is crouched on, rolls onto its toes; one that leads lands on its heel. */
export function footOn(
  skeleton: Skeleton,
  side: Side,
  footprint: Footprint,
  centre: Vector3,
  crouch: number,
  lift: number,
): Foot {
  const turn = yaw(footprint.facing);
  const toToes = skeleton.offsets[side.toes];
  const ahead = footprint.spot.clone().sub(centre).applyQuaternion(yaw(-footprint.facing)).z;
  const heelUp = ik.HEEL_RISE * Math.max(ramp(ik.HEEL_TRAIL_RAMP, ahead), ramp(ik.HEEL_CROUCH_RAMP, crouch));
  const toesUp = ik.HEEL_STRIKE * ramp(ik.HEEL_LEAD_RAMP, ahead);
  const rise = toToes.clone().sub(toToes.clone().applyAxisAngle(X, heelUp));
  rise.y += skeleton.restPosition(side.foot).y + lift;
  const pitched = turnAbout(X, heelUp - toesUp).premultiply(turn);
  return {
    ankle: new Rigid(rise.applyQuaternion(turn).add(footprint.spot), pitched),
    knee: new Vector3().fromArray(ik.KNEE_POLE).applyQuaternion(turn),
    toes: turnAbout(X, -heelUp),
  };
}

/** How far the hips must come down for both legs to reach their feet. */
export function dip(skeleton: Skeleton, pose: Pose, feet: Foot[]): number {
  const hips = new Rigid(pose.hips, pose.rotations[HIPS]);
  const longest = ik.LONGEST_LEG * skeleton.legLength();
  const needed = SIDES.map((side, foot) => {
    const { x, y, z } = hips.apply(skeleton.offsets[side.upperLeg].clone()).sub(feet[foot].ankle.position);
    return y - Math.sqrt(Math.max(0, longest * longest - x * x - z * z));
  });
  return clamp(Math.max(...needed), 0, ik.DEEPEST_DIP * longest);
}

export function standOn(skeleton: Skeleton, pose: Pose, feet: Foot[]): void {
  SIDES.forEach((side, foot) => {
    reach(skeleton, pose, side.foot, new Rigid(pose.hips, pose.rotations[HIPS]), feet[foot].ankle, feet[foot].knee);
    pose.rotations[side.toes].copy(feet[foot].toes);
  });
}
