// A ball on each joint that physics has turned, and below it the limb as it was sent.
import { CylinderGeometry, Group, Mesh, MeshBasicMaterial, type Object3D, SphereGeometry, Vector3 } from "three";
import { BODY_BONE_COUNT, PARENTS, perBone } from "../body/bones";
import { Y } from "../body/math";
import type { Pose } from "../body/pose";
import { newWorldTransforms, type Skeleton } from "../body/skeleton";
import { VISIBLE_CORRECTION } from "../generated/constants/physics";

const MATERIAL = new MeshBasicMaterial({ color: "#ff7b26", depthTest: false, transparent: true, opacity: 0.85 });
const BALL = new SphereGeometry(0.045, 16, 12);
/** From the origin, one metre up. */
const ROD = new CylinderGeometry(0.01, 0.01, 1, 8).translate(0, 0.5, 0);

const asSent = newWorldTransforms(BODY_BONE_COUNT);
const asShown = newWorldTransforms(BODY_BONE_COUNT);
const span = new Vector3();

export class CorrectionMarks {
  readonly group = new Group();
  private readonly balls = perBone(() => new Mesh(BALL, MATERIAL), BODY_BONE_COUNT);
  private readonly rods = perBone(() => new Mesh(ROD, MATERIAL), BODY_BONE_COUNT);

  constructor(
    parent: Object3D,
    private readonly skeleton: Skeleton,
  ) {
    this.group.renderOrder = 1;
    this.balls[0].visible = false;
    this.rods[0].visible = false;
    parent.add(this.group.add(...this.balls, ...this.rods));
  }

  /** Being lifted out of the floor turns no joint, and is not marked. */
  show(sent: Pose, shown: Pose): void {
    sent.hips.copy(shown.hips);
    this.skeleton.forwardKinematics(sent, asSent);
    this.skeleton.forwardKinematics(shown, asShown);
    for (let bone = 1; bone < BODY_BONE_COUNT; bone++) {
      const parent = PARENTS[bone];
      const ball = this.balls[bone];
      ball.visible = sent.rotations[bone].angleTo(shown.rotations[bone]) > VISIBLE_CORRECTION;
      ball.position.copy(asShown[bone].position);
      const rod = this.rods[bone];
      rod.visible = this.balls[parent].visible || this.rods[parent].visible;
      rod.position.copy(asSent[parent].position);
      rod.scale.y = span.subVectors(asSent[bone].position, rod.position).length();
      rod.quaternion.setFromUnitVectors(Y, span.normalize());
    }
  }
}
