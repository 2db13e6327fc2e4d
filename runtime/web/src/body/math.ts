// Small geometric helpers. Those with no `out` argument allocate, and are not for other people's poses.
import { MathUtils, Matrix4, Quaternion, Vector3 } from "three";

export const X: Readonly<Vector3> = new Vector3(1, 0, 0);
export const Y: Readonly<Vector3> = new Vector3(0, 1, 0);
export const Z: Readonly<Vector3> = new Vector3(0, 0, 1);
export const { clamp, lerp } = MathUtils;

/** A position and a rotation. */
export class Rigid {
  constructor(
    readonly position = new Vector3(),
    readonly rotation = new Quaternion(),
  ) {}

  /** Moves `point` in place. */
  apply(point: Vector3): Vector3 {
    return point.applyQuaternion(this.rotation).add(this.position);
  }

  inverse(): Rigid {
    const rotation = this.rotation.clone().invert();
    return new Rigid(this.position.clone().negate().applyQuaternion(rotation), rotation);
  }

  times(other: Rigid): Rigid {
    return new Rigid(this.apply(other.position.clone()), this.rotation.clone().multiply(other.rotation));
  }
}

export function turnAbout(axis: Readonly<Vector3>, radians: number): Quaternion {
  return new Quaternion().setFromAxisAngle(axis, radians);
}

/** A turn about +Y. */
export function yaw(radians: number): Quaternion {
  return turnAbout(Y, radians);
}

/** The `yaw` that is nearest to a rotation. Unlike the way it faces, this holds when it looks straight down. */
export function heading(rotation: Quaternion): number {
  return wrapped(2 * Math.atan2(rotation.y, rotation.w));
}

/** The same angle, within half a turn of zero. */
export function wrapped(radians: number): number {
  return MathUtils.euclideanModulo(radians + Math.PI, 2 * Math.PI) - Math.PI;
}

/** A point's place on the floor. */
export function grounded(point: Readonly<Vector3>): Vector3 {
  return new Vector3(point.x, 0, point.z);
}

/** The share of the way to its goal that something goes in `elapsed`, if it lags by `lag` seconds. */
export function ease(elapsed: number, lag: number): number {
  return 1 - Math.exp(-elapsed / lag);
}

/** The shortest rotation from one direction to another. Opposite directions give a half turn. */
export function arc(from: Readonly<Vector3>, to: Readonly<Vector3>): Quaternion {
  const start = unitOr(from, Y);
  const end = unitOr(to, Y);
  const cosine = start.dot(end);
  const axis = end.crossVectors(start, end);
  const sine = axis.length();
  return turnAbout(sine > 1e-12 ? axis.divideScalar(sine) : anyPerpendicular(start), Math.atan2(sine, cosine));
}

/** `rotation` as seen from `parent`. */
export function relativeTo(parent: Quaternion, rotation: Quaternion): Quaternion {
  return parent.clone().invert().multiply(rotation);
}

/** A rotation from a rotation vector in degrees. */
export function turnDegrees(x: number, y: number, z: number): Quaternion {
  return turnAbout(new Vector3(x, y, z).normalize(), MathUtils.degToRad(Math.hypot(x, y, z)));
}

/** Twice the imaginary part, the shorter way round: near enough the rotation vector of a small turn. */
export function smallTurnOf(turn: Quaternion, out: Vector3): Vector3 {
  return out.set(turn.x, turn.y, turn.z).multiplyScalar(turn.w < 0 ? -2 : 2);
}

/** The part of `vector` at right angles to the unit vector `axis`. */
export function across(vector: Readonly<Vector3>, axis: Readonly<Vector3>): Vector3 {
  return vector.clone().addScaledVector(axis, -vector.dot(axis));
}

export function anyPerpendicular(axis: Readonly<Vector3>): Vector3 {
  return axis
    .clone()
    .cross(Math.abs(axis.x) < 0.6 ? X : Y)
    .normalize();
}

export function unitOr(vector: Readonly<Vector3>, fallback: Readonly<Vector3>): Vector3 {
  return vector.lengthSq() > 1e-12 ? vector.clone().normalize() : fallback.clone();
}

type Directions = readonly [main: Readonly<Vector3>, hint: Readonly<Vector3>];

/** The rotation that takes one main direction exactly onto the other, and the hints as near as it then can. */
export function aim(from: Directions, to: Directions): Quaternion {
  return basisOf(to).multiply(basisOf(from).invert());
}

function basisOf([main, hint]: Directions): Quaternion {
  const x = unitOr(main, X);
  const y = unitOr(across(hint, x), anyPerpendicular(x));
  return new Quaternion().setFromRotationMatrix(new Matrix4().makeBasis(x, y, x.clone().cross(y)));
}

/** The minimum-jerk curve from 0 to 1, which is how people move. */
export function minimumJerk(share: number): number {
  return MathUtils.smootherstep(share, 0, 1);
}

/** Rises smoothly from 0 at `from` to 1 at `to`, which may be the smaller. */
export function smoothstep(from: number, to: number, value: number): number {
  return MathUtils.smoothstep((value - from) / (to - from), 0, 1);
}

/** `smoothstep`, with its two ends as one constant. */
export function ramp(ends: readonly number[], value: number): number {
  return smoothstep(ends[0], ends[1], value);
}

/** The value that `share` of the others lie below. */
export function quantile(values: readonly number[], share: number): number | undefined {
  return Float64Array.from(values)
    .toSorted()
    .at(Math.round((values.length - 1) * share));
}
