import assert from "node:assert/strict";
import { test } from "node:test";
import * as fc from "fast-check";
import { BONE_COUNT, SIDES } from "../../src/body/bones";
import { turnDegrees } from "../../src/body/math";
import { Pose } from "../../src/body/pose";
import { RangeOfMotion } from "../../src/body/range-of-motion";
import { CLEARED_OVERLAP, CONTACT_OVERLAP, UNCLASPED } from "../../src/generated/constants/physics";
import { Physics } from "../../src/physics/physics";
import { Ragdoll } from "../../src/physics/ragdoll";
import { standing } from "../../src/self/ik/solver";
import { holds } from "../support/checks";
import { dummy } from "../support/dummy";

const { skeleton, capsules } = dummy();
const [LEFT] = SIDES;
const range = new RangeOfMotion();
const newPhysics = (): Physics => new Physics(skeleton, range, () => capsules);

test("a valid pose passes unchanged", () => {
  const pose = standing(skeleton);
  assert(newPhysics().handlePose(0, pose, Ragdoll) < 1e-9);
  assert(pose.rotations.every((rotation, bone) => rotation.equals(standing(skeleton).rotations[bone])));
});

test("a backwards knee is corrected and measured, even with no solver", () => {
  const pose = skeleton.tPose();
  pose.rotations[LEFT.lowerLeg].copy(turnDegrees(-40, 0, 0));
  assert(newPhysics().handlePose(0, pose) > 0.15);
  assert(pose.rotations[LEFT.lowerLeg].angleTo(turnDegrees(-15, 0, 0)) < 1e-3);
});

test("clasped hands stay together, even in the belly", () => {
  const sent = skeleton.tPose();
  SIDES.forEach(({ upperArm, lowerArm }, side) => {
    const sign = 1 - 2 * side;
    sent.rotations[upperArm].copy(turnDegrees(0, -10 * sign, -75 * sign).multiply(turnDegrees(72, 0, 0)));
    sent.rotations[lowerArm].copy(turnDegrees(0, -95 * sign, 0));
  });
  assert(newPhysics().penetration(sent) > CLEARED_OVERLAP);
  assert(newPhysics().handlePose(0, sent, Ragdoll) < 0.001);
});

test("Rapier pushes a hand out of the belly, and leaves it close", () => {
  const physics = newPhysics();
  const sent = skeleton.tPose();
  sent.rotations[LEFT.upperArm].copy(turnDegrees(0, -10, -75).multiply(turnDegrees(72, 0, 0)));
  sent.rotations[LEFT.lowerArm].copy(turnDegrees(0, -95, 0));
  assert(physics.penetration(sent) > CLEARED_OVERLAP);
  const shown = new Pose().copy(sent);
  physics.handlePose(0, shown, Ragdoll);
  const [wanted, got] = [sent, shown].map((pose) => skeleton.forwardKinematics(pose)[LEFT.hand].position);
  // Falling back on the last good pose would leave up to the largest overlap; only the solver clears more.
  assert(physics.penetration(shown) <= CONTACT_OVERLAP / 6, `${physics.penetration(shown)} m are left`);
  assert(got.z > wanted.z && got.distanceTo(wanted) < 0.12);
});

test("any pose ends inside its limits, above the floor and out of itself", () => {
  const physics = newPhysics();
  const degrees = fc.noBias(fc.integer({ min: -115, max: 115 }));
  holds(
    fc.property(
      fc.array(fc.tuple(degrees, degrees, degrees), { minLength: BONE_COUNT, maxLength: BONE_COUNT }),
      (angles) => {
        const pose = new Pose();
        angles.forEach((turn, bone) => pose.rotations[bone].copy(turnDegrees(...turn)));
        const limited = new Pose().copy(pose);
        range.clamp(limited);
        const [left, right] = SIDES.map(({ hand }) => skeleton.forwardKinematics(limited)[hand].position);
        physics.handlePose(0, pose, Ragdoll);
        const again = new Pose().copy(pose);
        range.clamp(again);
        assert(again.rotations.every((rotation, bone) => rotation.angleTo(pose.rotations[bone]) < 0.01));
        assert(left.distanceTo(right) < UNCLASPED || physics.penetration(pose) <= CLEARED_OVERLAP + 1e-4);
        assert(skeleton.floorClearance(skeleton.forwardKinematics(pose)) > -1e-4);
      },
    ),
  );
});
