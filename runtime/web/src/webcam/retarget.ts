// From MediaPipe's landmarks to a pose. Only their directions are used, so the avatar keeps its own proportions.
import type { LandmarkList } from "@mediapipe/pose";
import { type Quaternion, Vector3 } from "three";
import { type Bone, HIPS, PARENTS, SIDES } from "../body/bones";
import { aim, arc, heading, Rigid, unitOr, X, Y, yaw, Z } from "../body/math";
import type { Pose } from "../body/pose";
import type { Skeleton } from "../body/skeleton";
import { DOWN, reach } from "../self/ik/reach";
import { hang } from "../self/ik/trunk";

/** The numbers of the left landmarks. Each right one is the next, but for the eyes. */
export const LANDMARKS = { nose: 0, eye: 2, ear: 7, shoulder: 11, elbow: 13, wrist: 15, hip: 23, knee: 25, ankle: 27 };
const RIGHT_EYE = 5;
/** The model also guesses at what is hidden or out of the picture, and says how sure it is. */
const LEAST_VISIBILITY = 0.6;
/** The share of the trunk's lean toward the camera that is believed, since one camera judges depth poorly. */
const DEPTH_TRUST = 0.5;

function isSeen(landmarks: LandmarkList, mark: number): boolean {
  return (landmarks[mark].visibility ?? 0) > LEAST_VISIBILITY;
}

export function showsHips(landmarks: LandmarkList): boolean {
  return isSeen(landmarks, LANDMARKS.hip) && isSeen(landmarks, LANDMARKS.hip + 1);
}

/** Whether there is more in view than a head and shoulders. */
export function showsLimbs(landmarks: LandmarkList): boolean {
  const { elbow, wrist } = LANDMARKS;
  return showsHips(landmarks) || [elbow, elbow + 1, wrist, wrist + 1].some((mark) => isSeen(landmarks, mark));
}

/** Changes a standing `pose`, whose limbs stay as they are while out of view. Returns whether the legs are in view. */
export function retarget(skeleton: Skeleton, landmarks: LandmarkList, pose: Pose): boolean {
  // The picture's y is down and its z away, and someone who faces it has their left at +x.
  const points = landmarks.map(({ x, y, z }) => new Vector3(x, -y, -z));
  const areSeen = (...marks: number[]): boolean => marks.every((mark) => isSeen(landmarks, mark));
  const between = (from: number, to: number): Vector3 => points[to].clone().sub(points[from]);
  const middle = (left: number, right = left + 1): Vector3 => points[left].clone().lerp(points[right], 0.5);
  const { nose, eye, ear, shoulder, elbow, wrist, hip, knee, ankle } = LANDMARKS;
  if (!areSeen(shoulder, shoulder + 1)) return false;

  const hasHips = showsHips(landmarks);
  const up = hasHips ? middle(shoulder).sub(middle(hip)) : Y.clone();
  const chest = aim([X, Y], [between(shoulder + 1, shoulder), up.setZ(up.z * DEPTH_TRUST)]);
  const hips = hasHips ? yaw(heading(arc(X, between(hip + 1, hip).setY(0)))) : yaw(heading(chest) / 2);
  // The ears are about level with the middle of the eyes and the nose's tip.
  const gaze = middle(eye, RIGHT_EYE).lerp(points[nose], 0.5).sub(middle(ear));
  const head = areSeen(nose) ? aim([X, Z], [between(ear + 1, ear), gaze]) : chest;
  hang(skeleton, pose, new Rigid(new Vector3(), head), { hips, chest });
  pose.hips.copy(skeleton.offsets[HIPS]);

  const world = skeleton.forwardKinematics(pose);
  const bend = (end: Bone, [top, joint, tip]: number[], usual: Vector3, turn?: Quaternion): void => {
    const lower = PARENTS[end];
    const upper = PARENTS[lower];
    const first = unitOr(between(top, joint), DOWN);
    const second = areSeen(tip) ? unitOr(between(joint, tip), DOWN) : first;
    const goal = world[upper].position.clone().addScaledVector(first, skeleton.offsets[lower].length());
    goal.addScaledVector(second, skeleton.offsets[end].length());
    // A straight limb does not show which way it bends.
    const pole = first.clone().sub(second).addScaledVector(usual, 0.2);
    reach(skeleton, pose, end, world[PARENTS[upper]], new Rigid(goal, turn), pole);
    if (!turn) pose.rotations[end].identity();
  };
  const hasLegs = hasHips && areSeen(knee, knee + 1, ankle, ankle + 1);
  SIDES.forEach((side, right) => {
    const arm = [shoulder, elbow, wrist].map((mark) => mark + right);
    const leg = [hip, knee, ankle].map((mark) => mark + right);
    // At a desk the elbow is often below the picture while the hand is in it.
    if (areSeen(arm[1]) || areSeen(arm[2])) bend(side.hand, arm, new Vector3(0, -0.3, -1).applyQuaternion(chest));
    if (hasLegs) bend(side.foot, leg, Z.clone().applyQuaternion(hips), hips);
  });
  return hasLegs;
}
