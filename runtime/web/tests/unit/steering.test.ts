// Walking, and the body that follows it or a headset.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Box2, Vector2, Vector3 } from "three";
import { HEAD, SIDES } from "../../src/body/bones";
import { heading, Rigid, turnDegrees, yaw } from "../../src/body/math";
import { Skeleton } from "../../src/body/skeleton";
import { Embodiment } from "../../src/self/embody/embodiment";
import { Rover, WALKING } from "../../src/self/rover";
import { Comfort, type Held } from "../../src/xr/comfort";
import { assertNear } from "../support/checks";

const skeleton = new Skeleton();
const IDLE: Held = { stick: new Vector2(), isStickDown: false, isPinching: false };

function newRover(): Rover {
  return Object.assign(new Rover(), { bounds: new Box2(new Vector2(-3, -3), new Vector2(3, 3)) });
}

/** Returns the head in the room, for someone who stands off centre in their own, and looks aside. */
function wear(height: number, frames: Partial<Held>[][]): Rigid {
  const [rover, eyes] = [newRover(), new Rigid(new Vector3(4, height, -2), yaw(2))];
  const [comfort, pointer] = [new Comfort(rover), new Rigid(new Vector3(4, 1.2, -2), yaw(2 + Math.PI))];
  const stages = frames.map(([left, right]) =>
    comfort.handleFrame(0.01, eyes, 1.6, [
      { ...IDLE, ...left },
      { ...IDLE, pointer, ...right },
    ]),
  );
  return rover.roomFromStage.times(stages[stages.length - 1]).times(eyes);
}

test("a walk keeps to its speed and ends at the wall", () => {
  const rover = newRover();
  for (let step = 0; step < 500; step++) {
    rover.walk(0.01, new Vector2(-1, 1), WALKING);
    assert(rover.velocity.length() <= WALKING + 1e-6);
  }
  assertNear(rover.roomFromBody.position, [3, 0, 3], 1e-6);
});

test("while walking, one foot always stays planted, and afterwards the body is still", () => {
  const [rover, body] = [newRover(), new Embodiment(skeleton)];
  const toes = Array.from({ length: 300 }, (_, frame) => {
    rover.walk(1 / 60, new Vector2(0, Number(frame < 120)), WALKING);
    const pose = body.handleDrive({ time: frame / 60, personFromStage: rover.roomFromStage, velocity: rover.velocity });
    return SIDES.map((side) => skeleton.locate(pose)[side.toes].position.setY(0));
  });
  const moves = toes.slice(1).map((feet, frame) => feet.map((foot, side) => foot.distanceTo(toes[frame][side])));
  assert(Math.max(...moves.map((feet) => Math.min(...feet))) < 0.25 * (WALKING / 60));
  assert(
    toes[299].every((foot) => foot.z > 2.5) &&
      moves
        .slice(-30)
        .flat()
        .every((move) => move < 1e-6),
  );
});

test("the head and the hands are where a headset has them", () => {
  const body = new Embodiment(skeleton);
  const eyes = new Rigid(new Vector3(0.1, 1.45, 0.2), turnDegrees(15, 20, 0));
  const wrists = [new Vector3(0.4, 1.5, 0.4), new Vector3(-0.15, 1, 0.35)];
  const hands = SIDES.map(({ sign }, side) => ({
    wrist: new Rigid(wrists[side], turnDegrees(0, -70 * sign, 0)),
    fingers: { curls: [0, 1, 1, 1, 1] },
  }));
  for (let frame = 0; frame < 60; frame++) {
    body.handleDrive({
      time: frame / 60,
      personFromStage: new Rigid(),
      velocity: new Vector3(),
      headset: { eyes, hands },
    });
  }
  const located = skeleton.locate(body.pose);
  assertNear(located[HEAD].apply(skeleton.eyes()), eyes.position, 0.002);
  SIDES.forEach(({ hand }, side) => assertNear(located[hand].position, wrists[side], 0.005));
  assert(Math.abs(skeleton.floorClearance(located)) < 0.01);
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
