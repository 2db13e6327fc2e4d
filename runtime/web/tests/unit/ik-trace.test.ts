// The stored trace that holds this solver and the native one together. actors/motion/tests/traces.rs writes it.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Vector3 } from "three";
import trace from "../../../../schemas/vectors/ik-1.json";
import { BONES } from "../../src/body/bones";
import { Rigid, turnDegrees, yaw } from "../../src/body/math";
import { Pose } from "../../src/body/pose";
import { Skeleton } from "../../src/body/skeleton";
import { IkSolver } from "../../src/self/ik/solver";
import { carryHeadset, type Headset, type Tracked, type TrackedHand } from "../../src/self/local-input";

/** In metres, and in a quaternion's components. A nearly straight knee magnifies rounding. */
const TOLERANCE = 5e-4;

interface StoredRigid {
  position: number[];
  degrees: number[];
}

interface StoredHand extends StoredRigid {
  curls?: number[];
  directions?: number[][];
}

interface Span {
  frames: number;
  velocity?: number[];
  jump?: number[];
  turn?: number;
  headset?: { eyes: StoredRigid; left?: StoredHand; right?: StoredHand };
  tracked?: { is_present: boolean; hips: number[]; degrees: Record<string, number[]> };
  /** The hips' position, and then bones' quaternions. */
  pose: number[][];
}

function vector(values = [0, 0, 0]): Vector3 {
  return new Vector3().fromArray(values);
}

function rigid({ position, degrees: [x, y, z] }: StoredRigid): Rigid {
  return new Rigid(vector(position), turnDegrees(x, y, z));
}

function handOf(hand: StoredHand): TrackedHand {
  const directions = Array.from({ length: 5 }, () => hand.directions?.map(vector) ?? []);
  return { wrist: rigid(hand), fingers: hand.curls ? { curls: hand.curls } : { directions } };
}

function headsetOf({ headset }: Span): Headset | undefined {
  return (
    headset && { eyes: rigid(headset.eyes), hands: [headset.left, headset.right].map((hand) => hand && handOf(hand)) }
  );
}

function trackedOf({ tracked }: Span): Tracked | undefined {
  if (!tracked) return undefined;
  const pose = new Pose();
  pose.hips.fromArray(tracked.hips);
  for (const [name, [x, y, z]] of Object.entries(tracked.degrees)) {
    pose.rotations[BONES.findIndex((bone) => bone.name === name)].copy(turnDegrees(x, y, z));
  }
  return { pose, isPresent: tracked.is_present, hasLegs: true };
}

function assertMatches(pose: Pose, wanted: number[][], where: string): void {
  const found = [pose.hips, ...pose.rotations].map((row) => [...row]);
  assert(wanted.length > 20);
  wanted.forEach((values, row) => {
    const isNear = (sign: number): boolean =>
      values.every((value, at) => Math.abs(found[row][at] - sign * value) <= TOLERANCE);
    // A quaternion and its negative are the same rotation.
    assert(isNear(1) || (row > 0 && isNear(-1)), `${where}, row ${row}: ${found[row]} is not ${values}`);
  });
}

for (const [name, spans] of Object.entries<Span[]>(trace.cases)) {
  test(`the solver reproduces its trace: ${name}`, () => {
    const solver = new IkSolver(new Skeleton());
    let personFromPlayArea = new Rigid();
    let frame = 0;
    spans.forEach((span, index) => {
      const velocity = vector(span.velocity);
      const position = vector(span.jump).add(personFromPlayArea.position);
      const rotation = personFromPlayArea.rotation.clone().multiply(yaw(span.turn ?? 0));
      const headset = headsetOf(span);
      const tracked = trackedOf(span);
      for (let step = 0; step < span.frames; step++) {
        frame += 1;
        personFromPlayArea = new Rigid(position.addScaledVector(velocity, 1 / trace.rate).clone(), rotation);
        const input = {
          time: frame / trace.rate,
          personFromPlayArea,
          velocity,
          headset: headset && carryHeadset(personFromPlayArea, headset),
        };
        // The native solver has already posed the frame in which a tracker first reports.
        if (tracked && step === 0 && !spans[index - 1]?.tracked) solver.handleInput(input);
        solver.handleInput(input, tracked);
      }
      assertMatches(solver.pose, span.pose, `span ${index}`);
    });
  });
}
