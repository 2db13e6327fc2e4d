// A camera's joints are held to everyday limits, which give way to whatever it goes on seeing.
// A misreading lasts a frame or two, and a leg held high lasts longer.
import { Vector3 } from "three";
import { BODY_BONE_COUNT, SIDES } from "../body/bones";
import { anglesOf, MAX_ANGLES, MIN_ANGLES, rotationOf } from "../body/limits";
import { clamp } from "../body/math";
import type { Pose } from "../body/pose";
import type { Seconds } from "../clock";
import { LEEWAY_SPEED } from "../generated/constants/physics";
import { LONGEST_GAP } from "../generated/constants/pose_codec";

/** Too small for a camera to be believed about. */
const EXTREMITIES = new Set(SIDES.flatMap((side) => [side.hand, side.foot, side.toes]));

const wanted = new Vector3();
const low = new Vector3();
const high = new Vector3();

export class Leeway {
  private lastTime: Seconds | undefined;
  /** Radians by which each joint may now pass its everyday limits. */
  private readonly slack = new Float64Array(BODY_BONE_COUNT);

  handlePose(time: Seconds, pose: Pose): void {
    const gain = LEEWAY_SPEED * clamp(time - (this.lastTime ?? time), 0, LONGEST_GAP);
    this.lastTime = time;
    for (let bone = 1; bone < BODY_BONE_COUNT; bone++) {
      anglesOf(bone, pose.rotations[bone], wanted);
      const { x, y, z } = low.subVectors(MIN_ANGLES[bone], wanted).max(high.subVectors(wanted, MAX_ANGLES[bone]));
      const beyond = Math.max(x, y, z, 0);
      const slack = this.slack[bone] + (EXTREMITIES.has(bone) ? 0 : gain);
      if (beyond > slack) {
        wanted.clamp(low.copy(MIN_ANGLES[bone]).subScalar(slack), high.copy(MAX_ANGLES[bone]).addScalar(slack));
        rotationOf(bone, wanted, pose.rotations[bone]);
      }
      this.slack[bone] = Math.min(slack, beyond);
    }
  }
}
