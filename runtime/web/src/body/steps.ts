// Between a pose and the whole numbers that the codec carries.
import { Quaternion, Vector3 } from "three";
import { AIM_DAMPING, FURTHEST_HIPS, STICKINESS } from "../generated/constants/pose_codec";
import { CHANNELS, FIRST_EXPRESSION, firstChannelOf, type Steps, valueOf } from "../protocol/pose/channels";
import { BODY_BONE_COUNT, type Bone, BONE_COUNT, HIPS, PARENTS, perBone } from "./bones";
import { anglesOf, rotationOf, TWIST_AXES } from "./limits";
import { clamp, Rigid, smallTurnOf } from "./math";
import { EXPRESSION_COUNT, type Pose, RELAXED } from "./pose";
import type { Skeleton } from "./skeleton";

const angles = new Vector3();
const swung = new Vector3();
const wanted = new Quaternion();
const turn = new Quaternion();

export function poseFromSteps(steps: Steps, out: Pose): Pose {
  vectorAt(steps, 0, out.hips);
  for (let bone = 0; bone < BONE_COUNT; bone++) {
    const first = firstChannelOf(bone);
    const isGiven = bone < BODY_BONE_COUNT || (steps[first] | steps[first + 1] | steps[first + 2]) !== 0;
    if (isGiven) rotationOf(bone, vectorAt(steps, first, angles), out.rotations[bone]);
    else out.rotations[bone].copy(RELAXED[bone]);
  }
  for (let slot = 0; slot < EXPRESSION_COUNT; slot++) {
    out.face[slot] = clamp(valueOf(steps, FIRST_EXPRESSION + slot), 0, 1);
  }
  return out;
}

/** False for a pose that is not finite, or is kilometres away. One such would spoil every later pose. */
export function isCodable({ hips, rotations, face }: Pose): boolean {
  const isNear = [hips.x, hips.y, hips.z].every((metres) => Math.abs(metres) <= FURTHEST_HIPS);
  return isNear && rotations.every((rotation) => Number.isFinite(rotation.lengthSq())) && face.every(Number.isFinite);
}

/** Chooses each bone's steps against its parent as decoded, so errors do not add up along a limb. */
export class Quantiser {
  /** From each bone's origin to the joint that it should point at, over its damped length squared. */
  private readonly reaches: Vector3[];
  /** In each bone's own space: the small turn from it as decoded to the truth, and the same for its origin. */
  private readonly errors = perBone(() => new Rigid(), BODY_BONE_COUNT);
  private readonly rootError = new Rigid();

  constructor(private readonly skeleton: Skeleton) {
    this.reaches = perBone((bone) => {
      const child = PARENTS.indexOf(bone);
      const hasAim = bone !== HIPS && child > 0 && child < BODY_BONE_COUNT;
      const reach = hasAim ? skeleton.offsets[child].clone() : new Vector3();
      return reach.divideScalar(reach.lengthSq() + AIM_DAMPING);
    }, BODY_BONE_COUNT);
  }

  /** Changes the last pose's `steps` into this one's. Between keys, a twist goes on past half a turn. */
  quantise(pose: Pose, steps: Steps, isKey: boolean): void {
    follow(steps, 0, pose.hips);
    this.rootError.position.subVectors(pose.hips, vectorAt(steps, 0, angles));
    for (let bone = 0; bone < BODY_BONE_COUNT; bone++) {
      const above = bone === HIPS ? this.rootError : this.errors[PARENTS[bone]];
      const { position: offsetError, rotation: left } = this.errors[bone];
      smallTurnOf(above.rotation, swung).cross(this.skeleton.offsets[bone]);
      offsetError.addVectors(above.position, swung).applyQuaternion(turn.copy(pose.rotations[bone]).invert());
      wanted.multiplyQuaternions(above.rotation, pose.rotations[bone]);
      swung.crossVectors(this.reaches[bone], offsetError).divideScalar(2);
      followTurn(steps, bone, turn.set(swung.x, swung.y, swung.z, 1).premultiply(wanted), isKey);
      rotationOf(bone, vectorAt(steps, firstChannelOf(bone), angles), left)
        .invert()
        .multiply(wanted);
    }
    for (let bone = BODY_BONE_COUNT; bone < BONE_COUNT; bone++) {
      if (pose.rotations[bone].equals(RELAXED[bone])) steps.fill(0, firstChannelOf(bone), firstChannelOf(bone + 1));
      else followTurn(steps, bone, pose.rotations[bone], isKey);
    }
    follow(
      steps,
      FIRST_EXPRESSION,
      pose.face.map((value) => clamp(value, 0, 1)),
    );
  }
}

function followTurn(steps: Steps, bone: Bone, rotation: Quaternion, isKey: boolean): void {
  const first = firstChannelOf(bone);
  const axis = TWIST_AXES[bone];
  const twist = anglesOf(bone, rotation, angles).getComponent(axis);
  const turns = isKey ? 0 : Math.round((valueOf(steps, first + axis) - twist) / (2 * Math.PI));
  follow(steps, first, angles.setComponent(axis, twist + 2 * Math.PI * turns));
}

function follow(steps: Steps, first: number, values: Iterable<number>): void {
  let channel = first;
  for (const value of values) {
    const exact = (value * 1e6 - CHANNELS[channel].origin) / CHANNELS[channel].step;
    if (Math.abs(exact - steps[channel]) > STICKINESS) steps[channel] = Math.round(exact);
    channel++;
  }
}

function vectorAt(steps: Steps, first: number, out: Vector3): Vector3 {
  return out.set(valueOf(steps, first), valueOf(steps, first + 1), valueOf(steps, first + 2));
}
