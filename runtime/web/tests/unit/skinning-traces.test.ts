// The stored traces that actors/skinning reproduces too. Each file says what its columns are.
import { test } from "node:test";
import { Quaternion, Vector3 } from "three";
import capsulesTrace from "../../../../schemas/vectors/capsules-1.json";
import jawTrace from "../../../../schemas/vectors/jaw-1.json";
import leewayTrace from "../../../../schemas/vectors/leeway-1.json";
import limitsTrace from "../../../../schemas/vectors/limits-1.json";
import playoutTrace from "../../../../schemas/vectors/playout-1.json";
import rangeTrace from "../../../../schemas/vectors/range-1.json";
import springsTrace from "../../../../schemas/vectors/springs-1.json";
import { JAW, PARENTS, SIDES, SPINE } from "../../src/body/bones";
import { Jaw } from "../../src/body/jaw";
import { anglesOf, clampJoint } from "../../src/body/limits";
import { turnDegrees } from "../../src/body/math";
import { Pose } from "../../src/body/pose";
import { RangeOfMotion } from "../../src/body/range-of-motion";
import { Rig } from "../../src/body/rig";
import { Skeleton } from "../../src/body/skeleton";
import { Capsules } from "../../src/physics/capsules";
import { Physics } from "../../src/physics/physics";
import { MOVE_LENGTH, SpringSolver } from "../../src/physics/spring-solver";
import { Playout } from "../../src/playout/playout";
import { Leeway } from "../../src/webcam/leeway";
import { checkTrace, type Row, takeArrived } from "../support/trace";

/** The imaginary part, of the sign that makes the real part positive. */
function imaginary({ x, y, z, w }: Quaternion): Vector3 {
  return new Vector3(x, y, z).multiplyScalar(w < 0 ? -1 : 1);
}

test("playout follows its trace", () => {
  const arm = SIDES[0].upperArm;
  checkTrace(playoutTrace, ({ motionBegan, arrivals, polls }) => {
    const inFlight = [...arrivals];
    const playout = new Playout();
    const outputs: Row[] = [];
    for (const now of polls.flat()) {
      for (const [arrived, time, x, degrees, vowel] of takeArrived(inFlight, now)) {
        const pose = new Pose();
        pose.hips.set(x, 1, 0);
        pose.rotations[SPINE].copy(turnDegrees(degrees / 8, 0, 0));
        pose.rotations[arm].copy(turnDegrees(0, 0, degrees));
        pose.face[0] = vowel;
        playout.handlePose(arrived, time, pose, motionBegan);
      }
      const shown = new Pose();
      const freshness = playout.pollPose(now, shown);
      if (!freshness) continue;
      const isLive = freshness === "live" ? 1 : 0;
      outputs.push([isLive, playout.time, shown.hips.x, imaginary(shown.rotations[arm]).z, shown.face[0]]);
    }
    return outputs;
  });
});

test("joint limits follow their trace", () => {
  checkTrace(limitsTrace, ({ turns }) =>
    turns.map(([bone, x, y, z]) => {
      const rotation = turnDegrees(x, y, z);
      const angles = anglesOf(bone, rotation, new Vector3());
      clampJoint(bone, rotation);
      return [...angles, ...imaginary(rotation)];
    }),
  );
});

test("the range of motion follows its trace", () => {
  checkTrace(rangeTrace, ({ personal, turns }) => {
    const range = new RangeOfMotion(personal.map(([bone, axis, end, degrees]) => ({ bone, axis, end, degrees })));
    return turns.map(([bone, x, y, z, parentX, parentY]) => {
      const pose = new Pose();
      pose.rotations[PARENTS[bone]].copy(turnDegrees(parentX, parentY, 0));
      pose.rotations[bone].copy(turnDegrees(x, y, z));
      range.clamp(pose);
      return [...imaginary(pose.rotations[bone])];
    });
  });
});

test("a camera's leeway follows its trace", () => {
  checkTrace(leewayTrace, ({ frames }) => {
    const leeway = new Leeway();
    return frames.map(([time, bone, x, y, z]) => {
      const pose = new Pose();
      pose.rotations[bone].copy(turnDegrees(x, y, z));
      leeway.handlePose(time, pose);
      return [...imaginary(pose.rotations[bone])];
    });
  });
});

/** A T-pose with the hips at a height, and then some bones turned. */
function poseOf(skeleton: Skeleton, [height, ...turns]: Row): Pose {
  const pose = skeleton.tPose();
  pose.hips.y = height;
  for (let at = 0; at < turns.length; at += 4) {
    const [bone, x, y, z] = turns.slice(at, at + 4);
    pose.rotations[bone].copy(turnDegrees(x, y, z));
  }
  return pose;
}

function boundIn(skeleton: Skeleton, bindPose: Pose): Rig {
  return new Rig(
    skeleton.forwardKinematics(bindPose).map(({ position, rotation }, bone) => ({
      offset: skeleton.offsets[bone],
      bindPosition: position,
      bindRotation: rotation,
    })),
  );
}

function fitCapsules(skeleton: Skeleton, bindPose: Pose, skin: Row[]): Capsules {
  const rig = boundIn(skeleton, bindPose);
  const positions = skin.flatMap(([bone, x, y, z]) =>
    rig.bind[bone].apply(new Vector3(x, y, z).divideScalar(1000)).toArray(),
  );
  const bones = skin.flatMap(([bone]) => [bone, bone, bone, bone]);
  return new Capsules(rig, [{ positions: Float32Array.from(positions), bones: Uint8Array.from(bones) }]);
}

test("capsules follow their trace", () => {
  checkTrace(capsulesTrace, ({ bindPose, skin, poses }) => {
    const skeleton = new Skeleton();
    const capsules = fitCapsules(skeleton, poseOf(skeleton, bindPose.flat()), skin);
    const physics = new Physics(skeleton, new RangeOfMotion(), () => capsules);
    const outputs = capsules.all.map(({ bone, axis, radius }) => [bone, ...axis.start, ...axis.end, radius]);
    for (const numbers of poses) {
      const pose = poseOf(skeleton, numbers);
      const penetration = physics.penetration(pose);
      const correction = physics.handlePose(0, pose);
      outputs.push([penetration, correction, pose.hips.y]);
    }
    return outputs;
  });
});

test("springs follow their trace", () => {
  checkTrace(springsTrace, (inputs) => {
    const skeleton = new Skeleton();
    const vector = (row: Row, first: number): Vector3 => new Vector3().fromArray(row, first);
    const colliders = inputs.colliders.map((row) => ({
      bone: row[0],
      start: vector(row, 1),
      end: vector(row, 4),
      radius: row[7],
    }));
    const joints = inputs.joints.map((row) => ({
      bone: row[0],
      parent: row[1] < 0 ? null : row[1],
      head: vector(row, 2),
      tail: vector(row, 5),
      stiffness: row[8],
      drag: row[9],
      gravity: vector(row, 10),
      radius: row[13],
      center: row[14] < 0 ? null : row[14],
      colliders: [...colliders.keys()],
    }));
    const solver = new SpringSolver(boundIn(skeleton, poseOf(skeleton, [skeleton.offsets[0].y])), {
      joints,
      colliders,
    });
    return inputs.frames.map(([now, ...numbers]) => {
      solver.handleFrame(now, skeleton.forwardKinematics(poseOf(skeleton, numbers)));
      return joints.flatMap(({ tail }, joint) => {
        const move = [...solver.moves.subarray(MOVE_LENGTH * joint)];
        return tail.clone().applyQuaternion(new Quaternion().fromArray(move)).add(vector(move, 4)).toArray();
      });
    });
  });
});

test("the jaw follows its trace", () => {
  checkTrace(jawTrace, ({ frames }) => {
    const jaw = new Jaw();
    return frames.map(([now, voice, trackedDegrees, ...vowels]) => {
      const pose = new Pose();
      pose.rotations[JAW].copy(turnDegrees(trackedDegrees, 0, 0));
      pose.face.set(vowels);
      jaw.handlePose(now, voice, pose);
      return [imaginary(pose.rotations[JAW]).x];
    });
  });
});
