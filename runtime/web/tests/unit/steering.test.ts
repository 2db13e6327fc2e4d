// Walking, and the body that follows it or a headset.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Box2, Vector2, Vector3 } from "three";
import { HEAD, SIDES } from "../../src/body/bones";
import { heading, Rigid, turnDegrees, yaw } from "../../src/body/math";
import { Skeleton } from "../../src/body/skeleton";
import { WALKING_SPEED } from "../../src/generated/constants/locomotion";
import { IkSolver } from "../../src/self/ik/solver";
import { Locomotion } from "../../src/self/locomotion";
import { Comfort, type ControllerInput } from "../../src/xr/comfort";
import { assertNear } from "../support/checks";

const skeleton = new Skeleton();
const IDLE: ControllerInput = { stick: new Vector2(), isStickDown: false, isPinching: false };

function newLocomotion(): Locomotion {
  return Object.assign(new Locomotion(), { bounds: new Box2(new Vector2(-3, -3), new Vector2(3, 3)) });
}

/** Returns the head in the room, for someone who stands off centre in their own, and looks aside. */
function wear(height: number, frames: Partial<ControllerInput>[][]): Rigid {
  const locomotion = newLocomotion();
  const comfort = new Comfort(locomotion);
  const eyes = new Rigid(new Vector3(4, height, -2), yaw(2));
  const pointer = new Rigid(new Vector3(4, 1.2, -2), yaw(2 + Math.PI));
  const origins = frames.map(([left, right]) =>
    comfort.handleFrame(0.01, eyes, 1.6, [
      { ...IDLE, ...left },
      { ...IDLE, pointer, ...right },
    ]),
  );
  return locomotion.roomFromPlayArea.times(origins[origins.length - 1]).times(eyes);
}

test("a walk keeps to its speed and ends at the wall", () => {
  const locomotion = newLocomotion();
  for (let step = 0; step < 500; step++) {
    locomotion.walk(0.01, new Vector2(-1, 1), WALKING_SPEED);
    assert(locomotion.velocity.length() <= WALKING_SPEED + 1e-6);
  }
  assertNear(locomotion.roomFromBody.position, [3, 0, 3], 1e-6);
});

test("while walking, one foot always stays planted, and afterwards the body is still", () => {
  const locomotion = newLocomotion();
  const solver = new IkSolver(skeleton);
  const toes = Array.from({ length: 300 }, (_, frame) => {
    locomotion.walk(1 / 60, new Vector2(0, frame < 120 ? 1 : 0), WALKING_SPEED);
    const pose = solver.handleInput({
      time: frame / 60,
      personFromPlayArea: locomotion.roomFromPlayArea,
      velocity: locomotion.velocity,
    });
    return SIDES.map((side) => skeleton.forwardKinematics(pose)[side.toes].position.setY(0));
  });
  const moves = toes.slice(1).map((feet, frame) => feet.map((foot, side) => foot.distanceTo(toes[frame][side])));
  assert(Math.max(...moves.map((feet) => Math.min(...feet))) < 0.25 * (WALKING_SPEED / 60));
  assert(toes[299].every((foot) => foot.z > 2.5));
  assert(Math.max(...moves.slice(-30).flat()) < 1e-6);
});

test("the head and the hands are where a headset has them", () => {
  const solver = new IkSolver(skeleton);
  const eyes = new Rigid(new Vector3(0.1, 1.45, 0.2), turnDegrees(15, 20, 0));
  const wrists = [new Vector3(0.4, 1.5, 0.4), new Vector3(-0.15, 1, 0.35)];
  const hands = SIDES.map(({ sign }, side) => ({
    wrist: new Rigid(wrists[side], turnDegrees(0, -70 * sign, 0)),
    fingers: { curls: [0, 1, 1, 1, 1] },
  }));
  for (let frame = 0; frame < 60; frame++) {
    solver.handleInput({
      time: frame / 60,
      personFromPlayArea: new Rigid(),
      velocity: new Vector3(),
      headset: { eyes, hands },
    });
  }
  const world = skeleton.forwardKinematics(solver.pose);
  assertNear(world[HEAD].apply(skeleton.eyes()), eyes.position, 0.002);
  SIDES.forEach(({ hand }, side) => assertNear(world[hand].position, wrists[side], 0.005));
  assert(Math.abs(skeleton.floorClearance(world)) < 0.01);
});

test("a held stick turns once, on the spot, and recentring undoes no turn", () => {
  const flick = [{}, { stick: new Vector2(1, 0) }];
  const { position, rotation } = wear(1.5, [flick, flick, flick, [{ isStickDown: true }]]);
  assertNear([...position, heading(rotation)], [0, 1.6, 0, -Math.PI / 6], 1e-6);
});

test("a teleport, by stick or by pinch, happens on release and ends inside the room", () => {
  for (const aiming of [{ stick: new Vector2(0, 1) }, { isPinching: true }]) {
    assertNear(wear(1.6, [[{}, aiming]]).position, [0, 1.6, 0], 1e-6);
    assertNear(wear(1.6, [[{}, aiming], []]).position, [0, 1.6, 3], 1e-6);
  }
});

test("a low head is a crouch, unless they are seated", () => {
  assertNear([wear(1.1, [[]]).position.y, wear(1.1, [[{}, { isStickDown: true }]]).position.y], [1.1, 1.6], 1e-6);
});
