// An arm that reaches for a tracked hand.
import { type Quaternion, Vector3 } from "three";
import { isUnder, type Side } from "../../body/bones";
import { anglesOf, clampJoint } from "../../body/limits";
import { arc, clamp, minimumJerk, Rigid, smoothstep, turnAbout, unitOr, X } from "../../body/math";
import { Pose } from "../../body/pose";
import type { Skeleton } from "../../body/skeleton";
import type { Seconds } from "../../clock";
import type { TrackedHand } from "../drive";
import { poseFingers } from "./fingers";
import { DOWN, reach } from "./reach";

/** How long an arm takes to rise to a hand that has been found, and to sink when it is lost. */
const RISE: Seconds = 0.15;
const SINK: Seconds = 0.9;
/** Where a left elbow likes to be, in the chest's space: down, and a little out and back. */
const ELBOW = new Vector3(0.35, -1, -0.5);
/** Radians round the line from shoulder to hand, tried in turn until the shoulder is within its limits. */
const SWIVELS = [0, 0.2, -0.2, 0.4, -0.4, 0.7, -0.7, 1.1, -1.1, 1.6, -1.6];
/** The share of a hand's twist that happens along the forearm. */
const FOREARM_TWIST = 0.75;

const reaching = new Pose();

export class Arm {
  /** As it was last seen, in the chest's space. */
  private hand: TrackedHand | undefined;
  private presence = 0;

  constructor(
    private readonly skeleton: Skeleton,
    private readonly side: Side,
  ) {}

  /** While the hand is lost, the arm sinks to where `pose` has it. */
  handleHand(elapsed: Seconds, chest: Rigid, hand: TrackedHand | undefined, pose: Pose): void {
    this.presence = clamp(this.presence + (hand ? elapsed / RISE : -elapsed / SINK), 0, 1);
    if (hand) this.hand = { ...hand, wrist: chest.inverse().times(hand.wrist) };
    if (!this.hand || this.presence === 0) return;
    this.reachFor(this.hand.wrist);
    poseFingers(this.skeleton, this.side, this.hand, reaching);
    pose.rotations.forEach((rotation, bone) => {
      if (isUnder(bone, this.side.shoulder)) rotation.slerp(reaching.rotations[bone], minimumJerk(this.presence));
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
    // The forearm tends to carry on the line of the hand, so the elbow lies away from the fingers and the thumb.
    const pole = ELBOW.clone().setX(ELBOW.x * side.sign);
    pole.sub(new Vector3(0.9 * side.sign, 0, 0.25).applyQuaternion(wrist.rotation));
    const isAllowed = (swivel: number): boolean => {
      reach(skeleton, reaching, side.hand, collar, wrist, pole.clone().applyAxisAngle(axis, swivel));
      return !clampJoint(side.upperArm, rotations[side.upperArm].clone());
    };
    if (!SWIVELS.some(isAllowed)) isAllowed(0);
    // It is the forearm that twists, not the wrist.
    const twist = turnAbout(X, FOREARM_TWIST * anglesOf(side.hand, rotations[side.hand], new Vector3()).x);
    rotations[side.lowerArm].multiply(twist);
    rotations[side.hand].premultiply(twist.invert());
  }

  /** A collar bone follows a hand that reaches far or high, and never droops after one that hangs. */
  private shrug(hand: Vector3): Quaternion {
    const { side } = this;
    const [shoulder, upper, lower, end] = this.skeleton.offsets.slice(side.shoulder, side.hand + 1);
    const toward = hand.clone().sub(shoulder).sub(upper);
    const stretch = toward.length() / (lower.length() + end.length());
    const pull = toward.setY(Math.max(toward.y, 0)).multiplyScalar(0.15 * smoothstep(0.6, 1.1, stretch));
    const turn = arc(upper, pull.add(upper));
    clampJoint(side.shoulder, turn);
    return turn;
  }
}
