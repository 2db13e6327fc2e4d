// From where the feet are set to how the legs bend.
import { type Quaternion, Vector3 } from "three";
import { HIPS, type Side, SIDES } from "../../body/bones";
import { clamp, Rigid, smoothstep, turnAbout, X, yaw } from "../../body/math";
import type { Pose } from "../../body/pose";
import type { Skeleton } from "../../body/skeleton";
import { reach } from "./reach";

/** A leg is kept this far from straight, where its knee would snap. */
const LONGEST_LEG = 0.997;

export interface Print {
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
  print: Print,
  centre: Vector3,
  crouch: number,
  lift: number,
): Foot {
  const [turn, toToes] = [yaw(print.facing), skeleton.offsets[side.toes]];
  const ahead = print.spot.clone().sub(centre).applyQuaternion(yaw(-print.facing)).z;
  const heelUp = 0.7 * Math.max(smoothstep(-0.1, -0.45, ahead), smoothstep(0.15, 0.55, crouch));
  const rise = toToes.clone().sub(toToes.clone().applyAxisAngle(X, heelUp));
  rise.y += skeleton.restPosition(side.foot).y + lift;
  const pitched = turnAbout(X, heelUp - 0.2 * smoothstep(0.1, 0.3, ahead)).premultiply(turn);
  return {
    ankle: new Rigid(rise.applyQuaternion(turn).add(print.spot), pitched),
    knee: new Vector3(0, 0.3, 1).applyQuaternion(turn),
    toes: turnAbout(X, -heelUp),
  };
}

/** How far the hips must come down for both legs to reach their feet. */
export function dip(skeleton: Skeleton, pose: Pose, feet: Foot[]): number {
  const [hips, longest] = [new Rigid(pose.hips, pose.rotations[HIPS]), LONGEST_LEG * skeleton.legLength()];
  const needed = SIDES.map((side, foot) => {
    const { x, y, z } = hips.apply(skeleton.offsets[side.upperLeg].clone()).sub(feet[foot].ankle.position);
    return y - Math.sqrt(Math.max(0, longest * longest - x * x - z * z));
  });
  return clamp(Math.max(...needed), 0, 0.12 * longest);
}

export function standOn(skeleton: Skeleton, pose: Pose, feet: Foot[]): void {
  SIDES.forEach((side, foot) => {
    reach(skeleton, pose, side.foot, new Rigid(pose.hips, pose.rotations[HIPS]), feet[foot].ankle, feet[foot].knee);
    pose.rotations[side.toes].copy(feet[foot].toes);
  });
}
