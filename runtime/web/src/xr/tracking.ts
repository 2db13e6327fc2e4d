// From WebXR's poses to a head and two hands, turned as our bones are.
import { Quaternion, Vector2, Vector3 } from "three";
import { type Side, SIDES } from "../body/bones";
import { aim, Rigid, X, Y, yaw, Z } from "../body/math";
import { GRIP_TO_WRIST, GRIP_TOWARD_FINGERS } from "../generated/constants/ik";
import type { Headset, TrackedHand } from "../self/local-input";
import type { ControllerInput } from "./comfort";

/** A viewer looks along -Z, and a body faces +Z. */
const VIEWER_FROM_EYES = new Rigid(new Vector3(), yaw(Math.PI));
/** Where each finger's three bones start, and its tip. */
const FINGER_JOINTS: XRHandJoint[][] = [
  ["thumb-metacarpal", "thumb-phalanx-proximal", "thumb-phalanx-distal", "thumb-tip"],
  ...(["index", "middle", "ring", "pinky"] as const).map((finger) =>
    (["phalanx-proximal", "phalanx-intermediate", "phalanx-distal", "tip"] as const).map(
      (joint): XRHandJoint => `${finger}-finger-${joint}`,
    ),
  ),
];
/** In the "xr-standard" mapping. */
const TRIGGER = 0;
const SQUEEZE = 1;
const PAD = 2;
const STICK = 3;

function rigidOf({ position, orientation: { x, y, z, w } }: XRRigidTransform): Rigid {
  return new Rigid(new Vector3().copy(position), new Quaternion(x, y, z, w));
}

function sourceOf(frame: XRFrame, hand: XRHandedness): XRInputSource | undefined {
  return Array.from(frame.session.inputSources).find((source) => source.handedness === hand);
}

/** In `space`, and nothing while the head is not tracked. */
export function readHeadset(frame: XRFrame, space: XRReferenceSpace): Headset | undefined {
  const viewer = frame.getViewerPose(space);
  if (!viewer) return undefined;
  const hands = SIDES.map((side) => {
    const source = sourceOf(frame, side.name);
    return source?.hand
      ? readHand(frame, space, side, source.hand)
      : source && readController(frame, space, side, source);
  });
  return { eyes: rigidOf(viewer.transform).times(VIEWER_FROM_EYES), hands };
}

export function readInput(
  frame: XRFrame,
  space: XRReferenceSpace,
  side: Side,
  pinching?: XRInputSource,
): ControllerInput {
  const source = sourceOf(frame, side.name);
  const [padX = 0, padY = 0, stickX = 0, stickY = 0] = source?.gamepad?.axes ?? [];
  const pointer = source && frame.getPose(source.targetRaySpace, space);
  return {
    stick: new Vector2(stickX || padX, -(stickY || padY)),
    isStickDown: [PAD, STICK].some((button) => source?.gamepad?.buttons[button]?.pressed),
    pointer: pointer ? rigidOf(pointer.transform) : undefined,
    isPinching: source !== undefined && source === pinching,
  };
}

/** A hand joint's -Z runs along its bone, and its +Y out of the back of the hand. */
function readHand(frame: XRFrame, space: XRReferenceSpace, side: Side, hand: XRHand): TrackedHand | undefined {
  const poseOf = (name: XRHandJoint): Rigid[] => {
    const joint = hand.get(name);
    const pose = joint && frame.getJointPose?.(joint, space);
    return pose ? [rigidOf(pose.transform)] : [];
  };
  const [joint] = poseOf("wrist");
  const fingers = FINGER_JOINTS.map((names) => names.flatMap(poseOf));
  if (!joint || fingers.some((joints) => joints.length < 4)) return undefined;
  const wrist = joint.times(new Rigid(new Vector3(), aim([outward(side), Y], [Z.clone().negate(), Y])));
  const wristFromSpace = wrist.rotation.clone().invert();
  const directions = fingers.map((joints) =>
    joints
      .slice(1)
      .map((end, place) => end.position.clone().sub(joints[place].position).applyQuaternion(wristFromSpace)),
  );
  return { wrist, fingers: { directions } };
}

/** A grip's origin is in the fist. Its +X comes out of a left palm, and goes into a right one. */
function readController(
  frame: XRFrame,
  space: XRReferenceSpace,
  side: Side,
  source: XRInputSource,
): TrackedHand | undefined {
  const grip = source.gripSpace && frame.getPose(source.gripSpace, space);
  if (!grip) return undefined;
  const turn = aim([outward(side), Y], [new Vector3().fromArray(GRIP_TOWARD_FINGERS), outward(side).negate()]);
  const [x, y, z] = GRIP_TO_WRIST;
  const toWrist = new Vector3(x * side.sign, y, z).applyQuaternion(turn);
  const [trigger, squeeze] = [TRIGGER, SQUEEZE].map((button) => source.gamepad?.buttons[button]?.value ?? 0);
  const wrist = rigidOf(grip.transform).times(new Rigid(toWrist, turn));
  return { wrist, fingers: { curls: [Math.min(trigger, squeeze), trigger, squeeze, squeeze, squeeze] } };
}

function outward(side: Side): Vector3 {
  return X.clone().multiplyScalar(side.sign);
}
