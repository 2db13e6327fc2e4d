// An arm that reaches for a tracked hand.
import { type Quaternion, Vector3 } from "three";
import { isUnder, type Side } from "../../body/bones";
import { anglesOf, clampJoint } from "../../body/limits";
import { arc, clamp, minimumJerk, ramp, Rigid, turnAbout, unitOr, X } from "../../body/math";
import { Pose } from "../../body/pose";
import type { Skeleton } from "../../body/skeleton";
import type { Seconds } from "../../clock";
import * as ik from "../../generated/constants/ik";
import type { TrackedHand } from "../local-input";
import { poseFingers } from "./fingers";
import { DOWN, reach } from "./reach";

const reaching = new Pose();

export class Arm {
  /** As it was last seen, in the chest's space. */
  private hand: TrackedHand | undefined;
  /** How much of the arm's pose comes from the hand. */
  private weight = 0;

  constructor(
    private readonly skeleton: Skeleton,
    private readonly side: Side,
  ) {}

  /** While the hand is lost, the arm sinks to where `pose` has it. */
  handleHand(elapsed: Seconds, chest: Rigid, hand: TrackedHand | undefined, pose: Pose): void {
    this.weight = clamp(this.weight + (hand ? elapsed / ik.ARM_RISE : -elapsed / ik.ARM_SINK), 0, 1);
    if (hand) this.hand = { ...hand, wrist: chest.inverse().times(hand.wrist) };
    if (!this.hand || this.weight === 0) return;
    this.reachFor(this.hand.wrist);
    poseFingers(this.skeleton, this.side, this.hand, reaching);
    pose.rotations.forEach((rotation, bone) => {
      if (isUnder(bone, this.side.shoulder)) rotation.slerp(reaching.rotations[bone], minimumJerk(this.weight));
    });
  }

  private reachFor(wrist: Rigid): void {
    const { skeleton, side } = this;
    const { rotations } = reaching;
    const collar = new Rigid(
      skeleton.offsets[side.shoulder],
      rotations[side.shoulder].copy(this.shrug(wrist.position)),
    );
    const axis = unitOr(wrist.position.clone().sub(collar.apply(skeleton.offsets[side.upperArm].clone())), DOWN);
    const onSide = ([x, y, z]: number[]): Vector3 => new Vector3(x * side.sign, y, z);
    const pole = onSide(ik.ELBOW_POLE).sub(onSide(ik.HAND_POLE).applyQuaternion(wrist.rotation));
    const isAllowed = (swivel: number): boolean => {
      reach(skeleton, reaching, side.hand, collar, wrist, pole.clone().applyAxisAngle(axis, swivel));
      return !clampJoint(side.upperArm, rotations[side.upperArm].clone());
    };
    if (!ik.SWIVELS.some(isAllowed)) isAllowed(0);
    // It is the forearm that twists, not the wrist.
    const twist = turnAbout(X, ik.FOREARM_TWIST * anglesOf(side.hand, rotations[side.hand], new Vector3()).x);
    rotations[side.lowerArm].multiply(twist);
    rotations[side.hand].premultiply(twist.invert());
  }

  /** A collar bone follows a hand that reaches far or high, and never droops after one that hangs. */
  private shrug(hand: Vector3): Quaternion {
    const { side } = this;
    const [shoulder, upper, lower, end] = this.skeleton.offsets.slice(side.shoulder, side.hand + 1);
    const toward = hand.clone().sub(shoulder).sub(upper);
    const stretch = toward.length() / (lower.length() + end.length());
    const pull = toward.setY(Math.max(toward.y, 0)).multiplyScalar(ik.SHRUG * ramp(ik.SHRUG_RAMP, stretch));
    const turn = arc(upper, pull.add(upper));
    clampJoint(side.shoulder, turn);
    return turn;
  }
}
