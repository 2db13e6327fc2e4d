// A figure whose face is alive: another person's, one's own, or the lobby's.
import { Quaternion, Vector3 } from "three";
import { HEAD, JAW } from "../body/bones";
import { Rigid } from "../body/math";
import { Pose } from "../body/pose";
import { newWorldTransforms } from "../body/skeleton";
import type { Seconds } from "../clock";
import type { Sitter } from "../conversation/portrait";
import type { Figure } from "../render/figure";
import { FaceAnimator, FaceInput, straightenMorphedBones } from "./animator";

const skinned = new Pose();
const world = newWorldTransforms(HEAD + 1);
const headFromRoom = new Quaternion();

/** It outlasts a change of avatar, so that a blink or a tile does too. */
export class AnimatedFigure implements Sitter {
  /** Its owner keeps this up to date, but for its target. */
  readonly input = new FaceInput();
  readonly animator = new FaceAnimator();
  readonly eyes = new Rigid();
  name = "";
  hasBadLink = false;
  scale = 1;
  /** Whether its spring bones are simulated. */
  swings = true;
  /** Radians open, as a bone would be. */
  jaw = 0;
  /** As last shown. */
  figure: Figure | undefined;
  /** Between the eyes, in the head's space. */
  private eyesInHead = new Vector3();

  get isSpeaking(): boolean {
    return this.input.mouth !== undefined;
  }

  /** `target` is what they look at, in the room. With none they look ahead. */
  show(now: Seconds, figure: Figure, pose: Pose, roomFromPerson: Rigid, target: Vector3 | undefined): void {
    const { avatar } = figure;
    if (this.figure !== figure) {
      this.figure = figure;
      this.eyesInHead = avatar.rig.skeleton.eyes();
      this.scale = avatar.head.portraitScale;
    }
    const { position, rotation } = this.eyes;
    const head = avatar.rig.skeleton.forwardKinematics(pose, world)[HEAD];
    roomFromPerson.apply(head.apply(position.copy(this.eyesInHead)));
    rotation.multiplyQuaternions(roomFromPerson.rotation, head.rotation);
    if (target) this.input.target.subVectors(target, position).applyQuaternion(headFromRoom.copy(rotation).invert());
    else this.input.target.set(0, 0, 2);

    const face = this.animator.handleFrame(now, this.input, skinned.copy(pose));
    this.jaw = 2 * Math.acos(Math.min(Math.abs(skinned.rotations[JAW].w), 1));
    figure.show(straightenMorphedBones(skinned, avatar), roomFromPerson, face);
    if (this.swings) figure.springs?.swing(now, figure.transforms);
    else figure.springs?.rest();
  }
}
