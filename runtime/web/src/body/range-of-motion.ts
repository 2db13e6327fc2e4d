// The limits that a viewer holds a pose to: all that a trained body does, or the person's own.
import { MathUtils, Vector3 } from "three";
import table from "../../../../schemas/range-1.json";
import { OVERHEAD } from "../generated/constants/physics";
import { BODY_BONE_COUNT, type Bone, BONE_COUNT, BONES, PARENTS, perBone } from "./bones";
import { anglesOf, MAX_ANGLES, MIN_ANGLES, rotationOf, TWIST_AXES } from "./limits";
import { clamp } from "./math";
import { type Pose, RELAXED } from "./pose";

/** How far one joint of one person goes, one way. */
export interface JointLimit {
  bone: Bone;
  axis: number;
  /** 0 for the lower angles about the axis, and 1 for the higher. */
  end: number;
  degrees: number;
}

/** Limits that open as another angle changes. */
interface Coupling {
  driver: string;
  axis?: number;
  ramp: number[];
  /** Radians added to the lowest angles, and to the highest. */
  widens: Vector3[];
}

interface JointRange {
  /** The lowest and the highest angles that hold in every pose. */
  ends: Vector3[];
  couplings: Coupling[];
}

const wanted = new Vector3();
const allowed = new Vector3();
const always = new Vector3();
const other = new Vector3();
const low = new Vector3();
const high = new Vector3();

function radians(degrees: number[][]): Vector3[] {
  return [0, 1].map((end) => new Vector3(...degrees.map((pair) => MathUtils.degToRad(pair[end]))));
}

/** The face and the fingers keep their everyday limits. */
function trainedRange(bone: Bone): JointRange {
  const joint = table.joints.find((row) => row.bone === BONES[bone].name);
  if (!joint) return { ends: [MIN_ANGLES[bone], MAX_ANGLES[bone]], couplings: [] };
  const couplings = joint.couplings.map((row) => ({ ...row, widens: radians(row.widens) }));
  return { ends: radians(joint.limits), couplings };
}

export class RangeOfMotion {
  private readonly joints = perBone(trainedRange);

  /** Limits of joints that it does not know are skipped. */
  constructor(personal: readonly JointLimit[] = []) {
    for (const { bone, axis, end, degrees } of personal) {
      if (bone === 0 || bone >= BODY_BONE_COUNT || axis > 2 || end > 1) continue;
      const { ends, couplings } = this.joints[bone];
      ends[end].setComponent(axis, MathUtils.degToRad(end === 0 ? -degrees : degrees));
      for (const { widens } of couplings) widens[end].setComponent(axis, 0);
    }
  }

  /** Brings every joint inside its limits, leaving those already there untouched. Returns whether any was not. */
  clamp(pose: Pose): boolean {
    let wasOutside = false;
    for (let bone = 1; bone < BONE_COUNT; bone++) {
      if (bone >= BODY_BONE_COUNT && pose.rotations[bone].equals(RELAXED[bone])) continue;
      if (this.clampJoint(bone, pose)) wasOutside = true;
    }
    return wasOutside;
  }

  /** The same for one joint, whose parent is inside its own. */
  clampJoint(bone: Bone, pose: Pose): boolean {
    this.clampAngles(bone, allowed.copy(anglesOf(bone, pose.rotations[bone], wanted)), pose);
    if (allowed.equals(wanted)) return false;
    rotationOf(bone, allowed, pose.rotations[bone]);
    return true;
  }

  /** Changes `angles` to the nearest that the joint can have in that pose. */
  clampAngles(bone: Bone, angles: Vector3, pose: Pose): Vector3 {
    const { ends, couplings } = this.joints[bone];
    if (always.copy(angles).max(ends[0]).min(ends[1]).equals(angles)) return angles;
    // Straight overhead, the least change of direction is a large one of every angle.
    if (swingOf(bone, angles) > OVERHEAD && reachesOverhead(bone, ends)) return angles;
    low.copy(ends[0]);
    high.copy(ends[1]);
    for (const coupling of couplings) {
      const [none, all] = coupling.ramp;
      const share = clamp((MathUtils.radToDeg(driverOf(bone, coupling, pose)) - none) / (all - none), 0, 1);
      low.addScaledVector(coupling.widens[0], share);
      high.addScaledVector(coupling.widens[1], share);
    }
    return angles.max(low).min(high);
  }
}

function driverOf(bone: Bone, { driver, axis = 0 }: Coupling, pose: Pose): number {
  if (driver === "swing") return swingOf(bone, always);
  if (driver === "own") return always.getComponent(axis);
  return anglesOf(PARENTS[bone], pose.rotations[PARENTS[bone]], other).getComponent(axis);
}

function swingOf(bone: Bone, angles: Vector3): number {
  return other.copy(angles).setComponent(TWIST_AXES[bone], 0).length();
}

function reachesOverhead(bone: Bone, [lowest, highest]: Vector3[]): boolean {
  const reach = other.copy(lowest).negate().max(highest).setComponent(TWIST_AXES[bone], Math.PI);
  return Math.min(reach.x, reach.y, reach.z) > Math.PI - 1e-3;
}
