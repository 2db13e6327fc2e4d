// Fingers, from a hand tracker's bones or a controller's buttons.
import { Quaternion } from "three";
import type { Side } from "../../body/bones";
import { clampJoint } from "../../body/limits";
import { arc, turnDegrees } from "../../body/math";
import { type Pose, RELAXED } from "../../body/pose";
import type { Skeleton } from "../../body/skeleton";
import { FIST, FIST_THUMB } from "../../generated/constants/ik";
import type { TrackedHand } from "../local-input";

export function poseFingers(skeleton: Skeleton, side: Side, { fingers }: TrackedHand, pose: Pose): void {
  side.fingers.forEach((bones, finger) => {
    const parent = new Quaternion();
    bones.forEach((bone, place) => {
      const turn = pose.rotations[bone];
      if ("curls" in fingers) {
        const [x, y, z] = (finger === 0 ? FIST_THUMB : FIST)[place];
        turn.copy(RELAXED[bone]).slerp(turnDegrees(x, y * side.sign, z * side.sign), fingers.curls[finger]);
      } else {
        // The last bone has no child to point at, and carries on the line of the one before.
        const direction = fingers.directions[finger][place].clone().applyQuaternion(parent.clone().invert());
        turn.copy(arc(skeleton.offsets[bones[Math.min(place + 1, 2)]], direction));
      }
      clampJoint(bone, turn);
      parent.multiply(turn);
    });
  });
}
